slice_name: Share of need met, day by day
description: Each line is one item, at all the sites chosen.
viz_type: echarts_timeseries_line
params:
  viz_type: echarts_timeseries_line
  x_axis: date
  time_grain_sqla: P1D
  metrics: [need_met]
  groupby: [item]
  y_axis_format: .0%
  truncateYAxis: true
  y_axis_bounds: [0, 1]
  x_axis_time_format: '%d %b'
  tooltipTimeFormat: '%Y-%m-%d'
  markerEnabled: true
  show_legend: true
  rich_tooltip: true
  row_limit: 50000
uuid: 56fd4f0e-ce57-5bce-b7ec-e3a028ab774c
dataset_uuid: e4e35a95-d45e-590c-9398-a747f46d8628
version: 1.0.0
