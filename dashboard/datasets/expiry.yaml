table_name: epirelief_expiry
description: What will expire unused.
schema: main
sql: |
  SELECT date, site_name, item, coalesce(batch, '') AS batch, quantity, unit, cost AS worth, basis
  FROM expiring_stock
source_db_engine: duckdb
columns:
  - {column_name: date, verbose_name: Expires, type: DATE, is_dttm: true}
  - {column_name: site_name, verbose_name: Site, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: batch, verbose_name: Batch, type: VARCHAR}
  - {column_name: quantity, verbose_name: Quantity, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: worth, verbose_name: Worth, type: DOUBLE}
  - {column_name: basis, verbose_name: Basis, type: VARCHAR}
metrics:
  - {metric_name: lots, verbose_name: Lots, expression: count(*)}
uuid: e489d680-c1e1-53b2-8d46-1b6f9b8eaaf3
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
