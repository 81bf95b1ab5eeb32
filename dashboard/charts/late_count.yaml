slice_name: Late
description: Orders that are still in transit after their day.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: orders
  subtitle: orders
  y_axis_format: ',d'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: e7849cb1-1f21-574c-97b1-63ee22a2ab47
dataset_uuid: d0fb58d8-c0e2-559c-a18d-c1a1423d67cb
version: 1.0.0
