slice_name: The plan in force
description: An old plan means that the daily runs have stopped.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [plan_date, age_days, version, total_cost, currency, notice]
  order_by_cols: []
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    total_cost: {d3NumberFormat: ',.0f'}
    age_days: {d3NumberFormat: ',d'}
  conditional_formatting:
    - {column: age_days, operator: '>', targetValue: 1, colorScheme: '#F5B7B1', useGradient: false}
uuid: f7dffa5a-f4b4-5f3d-ae04-5401030d71ad
dataset_uuid: 37c7e402-3365-569d-a81e-a7cfe31f9a5d
version: 1.0.0
