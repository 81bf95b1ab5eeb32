slice_name: Planned against received, line by line
description: A decision or receipt shows here at once.
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [departs, arrives, order_id, sender, site_name, item, planned, approved, received, lost, unit, status,
    decided_by]
  order_by_cols: ['["departs", false]', '["site_name", true]', '["item", true]']
  row_limit: 10000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    planned: {d3NumberFormat: ',.1~f'}
    approved: {d3NumberFormat: ',.1~f'}
    received: {d3NumberFormat: ',.1~f'}
    lost: {d3NumberFormat: ',.1~f'}
  include_search: true
uuid: c6c004f3-95e1-54d1-ae45-18f78d34c431
dataset_uuid: 92e4d461-55db-578a-99cc-09939892c758
version: 1.0.0
