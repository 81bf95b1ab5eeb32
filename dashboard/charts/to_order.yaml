slice_name: What to order, and by when
description: Only the plan date's purchases are firm. The next plan may change later ones.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [order_by, supplier, item, quantity, unit, needed_by, cost]
  order_by_cols: ['["order_by", true]', '["supplier", true]', '["item", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    quantity: {d3NumberFormat: ',.1~f'}
    cost: {d3NumberFormat: ',.0f'}
  adhoc_filters:
    - {expressionType: SQL, clause: WHERE, sqlExpression: order_by IS NOT NULL}
  include_search: true
uuid: 9f8c1494-01f1-52c1-9d3a-3b1e5f13e7cb
dataset_uuid: 5ded9da8-0a32-56cd-89a7-09a575244302
version: 1.0.0
