slice_name: Lowest cover first
description: Stock on the morning of the plan, divided by the mean need of a day. Deliveries are not counted.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [site_name, item, days_of_cover, stock, daily_demand, unit]
  order_by_cols: ['["days_of_cover", true]', '["site_name", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    days_of_cover: {d3NumberFormat: .1f}
    stock: {d3NumberFormat: ',.1~f'}
    daily_demand: {d3NumberFormat: ',.1~f'}
  conditional_formatting:
    - {column: days_of_cover, operator: <, targetValue: 3, colorScheme: '#F5B7B1', useGradient: false}
  include_search: true
uuid: 6c8092c9-d9af-5162-a0b8-a2014582294e
dataset_uuid: 516a9d1c-d7a5-5ed1-9e34-8363be813e0d
version: 1.0.0
