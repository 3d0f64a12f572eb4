# A small Rails application that leaves every name to convention, and a console for the tests.
# Usage: ruby app.rb URL. It fills that empty database, and then answers each expression on standard input.
require "active_record"
require "active_support/all"

url = ARGV.fetch(0)
if url.start_with?("sqlite:")
  ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: url.delete_prefix("sqlite:"), timeout: 5000)
else
  address = URI(url)
  ActiveRecord::Base.establish_connection(adapter: "postgresql", database: address.path.delete_prefix("/"),
                                          **URI.decode_www_form(address.query).to_h)
end

ActiveRecord::Schema.verbose = false
ActiveRecord::Schema.define do
  create_table :companies do |t|
    t.string :type
    t.string :name, null: false
    t.string :city
    t.references :publisher
  end
  create_table :authors do |t|
    t.string :name, null: false
    t.date :born_on
    t.boolean :active, null: false
    t.references :mentor, foreign_key: { to_table: :authors }
  end
  create_table(:biographies) { |t| t.references :author, null: false; t.text :body, null: false }
  create_table :books do |t|
    t.references :author, null: false, foreign_key: true
    t.references :publisher, foreign_key: { to_table: :companies }
    t.string :title, null: false
    t.integer :pages
    t.decimal :price, precision: 8, scale: 2, null: false
    t.float :rating
    t.integer :status, null: false
    t.datetime :published_at, precision: 6
  end
  create_table(:categories) { |t| t.string :name, null: false }
  create_table(:book_clubs) { |t| t.string :name, null: false }
  create_table(:book_lists) { |t| t.string :name, null: false }
  create_join_table :books, :categories
  create_join_table :book_clubs, :book_lists
  create_table(:people) { |t| t.string :name, null: false }
  create_table(:follows) { |t| t.references :follower, null: false; t.references :followed, null: false }
  create_table :reviews do |t|
    t.references :book, null: false
    t.references :person, null: false
    t.integer :stars, null: false
    t.boolean :hidden, null: false
  end
  create_table :comments do |t|
    t.references :subject, polymorphic: true, null: false
    t.references :person, null: false
    t.text :body, null: false
  end
  create_table :accounts do |t|
    t.string :type
    t.string :name, null: false
    t.integer :seats
    t.text :settings
    t.text :profile
    t.integer :lock_version, null: false, default: 0
    t.timestamps
  end
end

class ApplicationRecord < ActiveRecord::Base
  self.abstract_class = true

  def fields = attributes.map { |name, value| defined_enums.key?(name) ? defined_enums[name][value] : value }
end

class Company < ApplicationRecord
  has_many :comments, as: :subject

  def fields = [self.class.name, id, name]
end

class Publisher < Company
  has_many :books
  has_many :authors, through: :books
  has_many :imprints

  def fields = [*super, city]
end

class Imprint < Publisher
  belongs_to :publisher

  def fields = [*super, publisher_id]
end

class Author < ApplicationRecord
  belongs_to :mentor, class_name: "Author"
  has_many :pupils, class_name: "Author", foreign_key: :mentor_id
  has_one :biography
  has_many :books
  has_many :long_books, -> { where("pages > 300").order(pages: :desc, id: :asc) }, class_name: "Book"
  has_many :reviews, through: :books
  has_many :readers, through: :reviews, source: :person
  has_many :categories, through: :books
  has_many :comments, as: :subject
end

class Biography < ApplicationRecord
  belongs_to :author
end

class Book < ApplicationRecord
  enum status: %i[draft published withdrawn]
  belongs_to :author
  belongs_to :publisher
  has_one :biography, through: :author
  has_many :reviews
  has_many :comments, as: :subject
  has_and_belongs_to_many :categories
  scope :under, ->(limit) { where(price: ...limit) }
end

class Category < ApplicationRecord
  has_and_belongs_to_many :books
end

class BookClub < ApplicationRecord
  has_and_belongs_to_many :book_lists
end

class BookList < ApplicationRecord; end

class Person < ApplicationRecord
  has_many :comments
  has_many :follows, foreign_key: :followed_id
  has_many :followers, through: :follows
  has_many :followers_comments, through: :followers, source: :comments
end

class Follow < ApplicationRecord
  belongs_to :follower, class_name: "Person"
end

class Review < ApplicationRecord
  default_scope { where(hidden: false) }
  belongs_to :book
  belongs_to :person
end

class Comment < ApplicationRecord
  belongs_to :subject, polymorphic: true
  belongs_to :person
end

class Account < ApplicationRecord
  serialize :settings, Hash
  serialize :profile, JSON
end

class Team < Account; end

module Billing
  class Reseller < Account; end
end

def seed(random)
  pick = ->(values) { values.to_a.sample(random: random) }
  some = ->(values, most) { values.sample(random.rand(0..most), random: random) }
  maybe = ->(value) { value if random.rand(4) > 0 }

  companies = [Company.create!(name: "Printworks")]
  publishers = %w[Faber Gallimard Suhrkamp].map { |name| Publisher.create!(name: name, city: maybe["#{name} City"]) }
  publishers += %w[Folio Insel].zip(publishers.drop(1)).map { |name, up| Imprint.create!(name: name, publisher: up) }
  people = %w[Ann Bo Cy Di Ed Flo Gus].map { |name| Person.create!(name: name) }
  categories = %w[Crime History Poetry Science Unused].map { |name| Category.create!(name: name) }
  authors = []
  ["Austen", "Borges", "Čapek", "de Beauvoir", "Eliot", "Flann O'Brien", "Gogol", "Homer"].each_with_index do |name, i|
    authors << Author.create!(name: name, active: i % 3 > 0, mentor: maybe[pick[authors]],
                              born_on: maybe[Date.new(1775, 12, 16) + i * 8000])
    authors.last.create_biography!(body: "The life of\t#{name}") if i.even?
  end
  words = ["Blue", "blue", "100%", "Night", "under_score", "Sea", "Été", "It's"]
  books = (1..48).map do |i|
    Book.create!(author: pick[authors.take(7)], publisher: maybe[pick[publishers]], status: pick[0..2],
                 title: "#{pick[words]} #{pick[words]} #{i}", pages: maybe[pick[2..12] * 50],
                 price: BigDecimal(pick[%w[0.10 4.99 7 9.10 12.50 19.99]]), rating: maybe[pick[1..20] / 4.0],
                 published_at: maybe[Time.utc(2020, 1, 1, 10) + i * 30.days + i % 3 * Rational(250_001, 1_000_000)],
                 categories: some[categories.take(4), 3])
  end
  70.times { Review.create!(book: pick[books], person: pick[people], stars: pick[1..5], hidden: random.rand(4) == 0) }
  subjects = authors.take(4) + books.take(4) + companies + publishers.drop(2)
  36.times { |i| Comment.create!(subject: subjects[i * 5 % subjects.size], person: pick[people], body: "Note #{i}") }
  people.each { |person| person.followers = some[people - [person], 3] }
  lists = %w[Summer Winter Classics].map { |name| BookList.create!(name: name) }
  3.times { |i| BookClub.create!(name: "Club #{i}", book_lists: lists.take(i)) }
end

# A relation that is shown inside a row, with its records in the order of their keys.
List = Struct.new(:records)
def list(records) = List.new(records.sort_by(&:id))

# The same spelling as tests/support/lines.hpp.
def line_of(value)
  case value
  when nil then "null"
  when Float, BigDecimal then format("%.4f", value)
  when Time then value.utc.strftime("%F %T.%6N").delete_suffix(".000000")
  when ApplicationRecord then line_of(value.fields)
  when List then "[#{value.records.map { |record| line_of(record) }.join(", ")}]"
  when Array then value.map { |item| line_of(item) }.join("|")
  else value.to_s
  end
end

def lines_of(result)
  many = [Array, Hash, ActiveRecord::Relation].any? { |kind| result.is_a?(kind) }
  (many ? result.to_a : [result]).map { |row| "#{line_of(row)}\n" }.join
end

ApplicationRecord.transaction { seed(Random.new(1)) }
$stdin.set_encoding("UTF-8")
$stdout.sync = true
session = binding
$stdin.each_line("\0", chomp: true) do |code|
  print lines_of(session.eval(code)), "\0"
rescue StandardError, ScriptError => error
  print "#{error.class}: #{error.message}\n\0"
end
