slice_name: Who runs short, and why
description: Over all days of the plan, with its deliveries.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [first_short, site_name, item, fill_rate, shortage, unit, reason]
  order_by_cols: ['["first_short", true]', '["fill_rate", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    fill_rate: {d3NumberFormat: .1~%}
    shortage: {d3NumberFormat: ',.1~f'}
  include_search: true
uuid: 6a61520c-4062-591a-9b95-6c72af94f7fb
dataset_uuid: 9e08952e-8432-5cd0-ac49-c9b106a08ba2
version: 1.0.0
