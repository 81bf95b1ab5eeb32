# Put your catalog's full path after `duckdb:///`. Nothing is cached, so that a new plan shows at once.
database_name: epirelief
sqlalchemy_uri: duckdb:////data/warehouse/epirelief.duckdb
cache_timeout: -1
expose_in_sqllab: false
allow_csv_upload: false
extra:
  engine_params:
    connect_args: {read_only: true}
uuid: fa135b49-df83-5366-9cc2-d32cac1d0f5e
version: 1.0.0
