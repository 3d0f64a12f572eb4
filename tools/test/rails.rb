# Has Active Record make and fill a database. Usage: ruby rails.rb URL
require "active_record"

url = ARGV.fetch(0)
if url.start_with?("sqlite")
  ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: url.split(":", 2).last)
else
  # Active Record ignores a socket directory in a URL's query, so libpq takes the URL apart.
  require "pg"
  parts = PG::Connection.conninfo_parse(url).to_h { |option| option.values_at(:keyword, :val) }.compact
  ActiveRecord::Base.establish_connection(adapter: "postgresql", host: parts.fetch("host"), port: parts["port"],
                                          username: parts["user"], database: parts.fetch("dbname"))
end
ActiveRecord::Migration.verbose = false
ActiveRecord::Schema.define(version: 20200101000000) do
  create_table(:people) { |t| t.string :name, null: false; t.boolean :admin, default: false; t.timestamps }
  create_table :posts do |t|
    t.references :person, foreign_key: true
    t.text :body
    t.decimal :price, precision: 8, scale: 2
    t.decimal :score
    t.float :ratio
    t.date :day
    t.time :hour
    t.binary :image
    t.json :extra
    t.integer :lock_version, default: 0, null: false
  end
  create_table(:comments) { |t| t.references :post; t.references :subject, polymorphic: true }
  create_join_table :people, :posts
end

class Person < ActiveRecord::Base; end
class Post < ActiveRecord::Base; end
nina = Person.create!(name: "Nina", admin: true)
Post.create!(person_id: nina.id, body: "é", price: "19.99", score: "1.125", ratio: 0.1, day: "2024-03-01",
             hour: "10:30", image: "\x00\xFF".b, extra: { a: [1] })
