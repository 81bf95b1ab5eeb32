slice_name: Late orders to chase
description: No plan relies on these until they are received or given a new day.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [days_late, order_id, site_name, item, outstanding, unit, arrives]
  order_by_cols: ['["days_late", false]', '["order_id", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    outstanding: {d3NumberFormat: ',.1~f'}
  include_search: true
uuid: 0f32ab4a-4332-5857-9503-47601a26467f
dataset_uuid: d0fb58d8-c0e2-559c-a18d-c1a1423d67cb
version: 1.0.0
