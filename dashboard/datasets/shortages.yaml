table_name: epirelief_shortages
description: Each site and item that runs short, from when and why.
schema: main
sql: |
  WITH firsts AS (
      SELECT version, site, item, min(date) AS first_short, arg_min(shortage_reason, date) AS reason
      FROM current_balances
      WHERE shortage > 1e-6
      GROUP BY version, site, item
  )
  SELECT f.site, f.site_name, f.item, b.first_short, f.fill_rate, f.shortage, f.unit, b.reason, f.plan_date
  FROM fill_rate f
  JOIN firsts b ON b.version = f.version AND b.site = f.site AND b.item = f.item
source_db_engine: duckdb
columns:
  - {column_name: site, verbose_name: Site id, type: VARCHAR}
  - {column_name: site_name, verbose_name: Site, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: first_short, verbose_name: Short from, type: DATE, is_dttm: true}
  - {column_name: fill_rate, verbose_name: Need met, type: DOUBLE}
  - {column_name: shortage, verbose_name: Units short, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: reason, verbose_name: 'Why, on the first day', type: VARCHAR}
  - {column_name: plan_date, verbose_name: Plan for, type: DATE, is_dttm: true}
metrics:
  - metric_name: sites_today
    verbose_name: Sites short today
    expression: count(DISTINCT CASE WHEN first_short = plan_date THEN site END)
  - {metric_name: sites, verbose_name: Sites short, expression: count(DISTINCT site)}
uuid: 9e08952e-8432-5cd0-ac49-c9b106a08ba2
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
