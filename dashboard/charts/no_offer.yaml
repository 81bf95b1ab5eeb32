slice_name: More to get
description: The offers or the budget do not cover these. Find another source, or more money.
viz_type: table
params:
  viz_type: table
  query_mode: aggregate
  groupby: [item, unit]
  metrics: [units, first_needed]
  adhoc_filters:
    - {expressionType: SQL, clause: WHERE, sqlExpression: order_by IS NULL}
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    units: {d3NumberFormat: ',.1~f'}
    first_needed: {d3TimeFormat: '%Y-%m-%d'}
uuid: 2b0e6107-dbe9-5923-b75a-d38493f59cec
dataset_uuid: 5ded9da8-0a32-56cd-89a7-09a575244302
version: 1.0.0
