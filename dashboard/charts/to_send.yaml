slice_name: What to send today
description: A line shows as approved after the next run.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [sender, site_name, item, quantity, unit, mode, arrives, status]
  order_by_cols: ['["sender", true]', '["site_name", true]', '["item", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    quantity: {d3NumberFormat: ',.1~f'}
  include_search: true
uuid: 5bff83eb-45b3-5e85-bd77-ad9ea247bcf4
dataset_uuid: 79946799-6899-57b8-801a-620b2981d3be
version: 1.0.0
