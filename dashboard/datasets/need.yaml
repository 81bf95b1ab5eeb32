table_name: epirelief_need
description: What each site needs and gets on each day of the plan.
schema: main
sql: |
  SELECT b.date, coalesce(s.name, b.site) AS site_name, b.item, b.demand, b.served
  FROM current_balances b
  LEFT JOIN current_input_sites s ON s.version = b.version AND s.site = b.site
  WHERE b.demand > 0
source_db_engine: duckdb
columns:
  - {column_name: date, verbose_name: Date, type: DATE, is_dttm: true}
  - {column_name: site_name, verbose_name: Site, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
  - {column_name: demand, verbose_name: Demand, type: DOUBLE}
  - {column_name: served, verbose_name: Served, type: DOUBLE}
metrics:
  - {metric_name: need_met, verbose_name: Need met, expression: sum(served) / sum(demand)}
uuid: e4e35a95-d45e-590c-9398-a747f46d8628
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
