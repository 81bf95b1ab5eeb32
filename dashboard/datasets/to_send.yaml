table_name: epirelief_to_send
description: What leaves on the plan's first day.
schema: main
sql: |
  SELECT origin_name AS sender, destination_name AS site_name, mode, item, unit, arrives, status,
      sum(quantity) AS quantity, sum(weight_kg) AS weight_kg
  FROM todays_shipments
  GROUP BY origin, origin_name, destination, destination_name, mode, item, unit, arrives, status
source_db_engine: duckdb
columns:
  - {column_name: sender, verbose_name: From, type: VARCHAR}
  - {column_name: site_name, verbose_name: To, type: VARCHAR}
  - {column_name: mode, verbose_name: Mode, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: arrives, verbose_name: Arrives, type: DATE, is_dttm: true}
  - {column_name: status, verbose_name: Status, type: VARCHAR}
  - {column_name: quantity, verbose_name: Quantity, type: DOUBLE}
  - {column_name: weight_kg, verbose_name: 'Weight, kg', type: DOUBLE}
metrics:
  - {metric_name: kg, verbose_name: 'Weight, kg', expression: 'coalesce(sum(weight_kg), 0)'}
uuid: 79946799-6899-57b8-801a-620b2981d3be
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
