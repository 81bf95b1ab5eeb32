table_name: epirelief_to_order
description: What the plan would buy, and what it needs beyond every offer.
schema: main
sql: |
  SELECT order_by, needed_by, site_name AS supplier, item, quantity, unit, cost, plan_date
  FROM to_order
source_db_engine: duckdb
columns:
  - {column_name: order_by, verbose_name: Order by, type: DATE, is_dttm: true}
  - {column_name: needed_by, verbose_name: Needed by, type: DATE, is_dttm: true}
  - {column_name: supplier, verbose_name: Buy at, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: quantity, verbose_name: Quantity, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: cost, verbose_name: Cost, type: DOUBLE}
  - {column_name: plan_date, verbose_name: Plan for, type: DATE, is_dttm: true}
metrics:
  - metric_name: cost_today
    verbose_name: To order today
    expression: coalesce(sum(CASE WHEN order_by <= plan_date THEN cost END), 0)
  - {metric_name: first_needed, verbose_name: First needed by, expression: min(needed_by)}
  - {metric_name: units, verbose_name: Quantity in all, expression: sum(quantity)}
uuid: 5ded9da8-0a32-56cd-89a7-09a575244302
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
