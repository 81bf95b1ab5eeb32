table_name: epirelief_late_orders
description: Orders that are still in transit after their day.
schema: main
sql: |
  SELECT "order" AS order_id, destination_name AS site_name, item, arrives, days_late, outstanding, unit
  FROM late_orders
source_db_engine: duckdb
columns:
  - {column_name: order_id, verbose_name: Order, type: VARCHAR}
  - {column_name: site_name, verbose_name: To, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: arrives, verbose_name: Was due, type: DATE, is_dttm: true}
  - {column_name: days_late, verbose_name: Days late, type: BIGINT}
  - {column_name: outstanding, verbose_name: Still to come, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
metrics:
  - {metric_name: orders, verbose_name: Late orders, expression: count(DISTINCT order_id)}
uuid: d0fb58d8-c0e2-559c-a18d-c1a1423d67cb
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
