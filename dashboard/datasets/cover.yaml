table_name: epirelief_cover
description: How long stock would last with no deliveries. Durable items are left out.
schema: main
sql: |
  SELECT site_name, item, stock, unit, daily_demand, days_of_cover,
      CASE WHEN days_of_cover < 1 THEN '0 to 1 day'
          WHEN days_of_cover < 3 THEN '1 to 3 days'
          WHEN days_of_cover < 7 THEN '3 to 7 days'
          ELSE '7 days or more' END AS band
  FROM days_of_cover
  WHERE days_of_cover IS NOT NULL
source_db_engine: duckdb
columns:
  - {column_name: site_name, verbose_name: Site, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: stock, verbose_name: Stock, type: DOUBLE}
  - {column_name: unit, verbose_name: Unit, type: VARCHAR}
  - {column_name: daily_demand, verbose_name: Need a day, type: DOUBLE}
  - {column_name: days_of_cover, verbose_name: Days of cover, type: DOUBLE}
  - {column_name: band, verbose_name: Cover, type: VARCHAR}
metrics:
  - {metric_name: sites, verbose_name: Sites, expression: count(*)}
uuid: 516a9d1c-d7a5-5ed1-9e34-8363be813e0d
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
