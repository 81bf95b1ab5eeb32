slice_name: Will be short
description: Sites that lack an item on any day of the plan.
viz_type: big_number_total
params:
  viz_type: big_number_total
  metric: sites
  subtitle: sites, on any day
  y_axis_format: ',d'
  header_font_size: 0.4
  subtitle_font_size: 0.2
uuid: 729ec9f0-f41b-5357-9e56-fca541128787
dataset_uuid: 9e08952e-8432-5cd0-ac49-c9b106a08ba2
version: 1.0.0
