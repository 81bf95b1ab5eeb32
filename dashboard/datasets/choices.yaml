table_name: epirelief_choices
description: The sites and items that the filters offer.
schema: main
sql: |
  SELECT coalesce(s.name, s.site) AS site_name, i.item
  FROM current_input_sites s
  CROSS JOIN current_input_items i
source_db_engine: duckdb
columns:
  - {column_name: site_name, verbose_name: Site, type: VARCHAR}
  - {column_name: item, verbose_name: Item, type: VARCHAR}
metrics: []
uuid: dba984f3-520f-5fef-a168-cfd77ce98d96
database_uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
