slice_name: Will expire
description: Lots of which some or all will expire unused.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: lots
  subtitle: lots
  y_axis_format: ',d'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: ffa9c292-0696-5460-aba0-9e45931f9170
dataset_uuid: e489d680-c1e1-53b2-8d46-1b6f9b8eaaf3
version: 1.0.0
