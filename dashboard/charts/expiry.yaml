slice_name: What will expire unused
description: Beyond the plan's last day, the basis is an estimate.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [date, site_name, item, batch, quantity, unit, worth, basis]
  order_by_cols: ['["date", true]', '["site_name", true]', '["item", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    quantity: {d3NumberFormat: ',.1~f'}
    worth: {d3NumberFormat: ',.0f'}
  include_search: true
uuid: 54d0beb9-c36b-5c05-b089-1d63f9db1285
dataset_uuid: e489d680-c1e1-53b2-8d46-1b6f9b8eaaf3
version: 1.0.0
