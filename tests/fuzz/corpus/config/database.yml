# Secrets come from the environment, never from <%= Rails.application.credentials.db %>.
default: &default
  adapter: postgresql
  encoding: unicode
  pool: <%= ENV.fetch("RAILS_MAX_THREADS") { 5 } %>
  checkout_timeout: 2.5

development:
  adapter: sqlite3
  database: storage/café.sqlite3
  timeout: 3000

production:
  primary: &primary
    <<: *default
    host: <%= ENV.fetch("DB_HOST", "db.example") %>
    database: shop
    username: shop
    password: <%= ENV['SHOP_PASSWORD'] %> # not <%= secret %>
  primary_replica:
    <<: *primary
    host: standby.example
    replica: true
    max_replica_lag: 10
  animals:
    <<: *default
    url: postgres://zoo@animals.example:6432/animals?sslmode=require&pool=12
    prepared_statements: false
    migrations_paths: [db/animals_migrate, db/shared]
    schema_dump: animals.sql
  legacy:
    <<: *default
    database: legacy
    database_tasks: false
    schema_dump: false
  primary_shard_one:
    <<: *primary
    database: shop_one
  primary_shard_one_replica:
    <<: *primary
    database: shop_one
    host: standby.example
    replica: true
