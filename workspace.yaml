load_from:
  - python_module:
      module_name: pipeline.dagster_defs.definitions
      location_name: singgah
