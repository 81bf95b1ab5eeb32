slice_name: Shipments planned, approved and received
description: Each item is in its own unit. Goods count once for each leg of their way. Purchases and orders made
  elsewhere are left out.
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: item
  metrics: [units_planned, units_approved, units_received, units_lost]
  adhoc_filters:
    - {expressionType: SQL, clause: WHERE, sqlExpression: NOT bought AND planned IS NOT NULL}
  show_legend: true
  y_axis_format: ',d'
  rich_tooltip: true
  row_limit: 10000
uuid: 98b0db49-0a92-5486-8bb2-7870270410ac
dataset_uuid: 92e4d461-55db-578a-99cc-09939892c758
version: 1.0.0
