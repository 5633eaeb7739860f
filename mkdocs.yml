site_name: graphforge
validation:
  anchors: warn
