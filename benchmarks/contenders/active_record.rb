# Active Record, speaking the protocol of worker.cpp.
# Ordinary: models. Prepared: SQL through the connection's statement cache, where that is faster than a model.
require "active_record"
require "uri"

class User < ActiveRecord::Base
  has_many :posts
end

class Post < ActiveRecord::Base
  belongs_to :user
  has_many :comments
end

class Comment < ActiveRecord::Base; end
class Person < ActiveRecord::Base; end
class Event < ActiveRecord::Base; end
class Account < ActiveRecord::Base; end

USERS = 10_000
ACCOUNTS = 1_000
VIEW_LIMIT = 500
ADULT_AGE = 18

def scattered(step) = step * 7919 % USERS + 1

def digest(cells)
  cells.inject(0) do |sum, cell|
    sum * 3 + case cell
              when Integer then cell
              when String then cell.bytesize + cell.getbyte(-1)
              else (cell * 4).to_i
              end
  end
end

class Ordinary
  def find(_size, step) = person(User.find(scattered(step)))
  def scan(size, step) = Person.where(id: keys(size, step, size)).order(:id).sum { person(_1) }
  def stream(size, _step) = Person.where(id: ..size).find_each.sum { person(_1) }
  def batch(size, _step) = size.times.sum { find(1, _1) }

  def join(size, step)
    Post.joins(:user).where(id: keys(size, step, 2 * size), views: ...VIEW_LIMIT, users: { age: ADULT_AGE.. })
        .pluck(:id, :title, "users.name").sum { digest(_1) }
  end

  def includes(size, _step)
    User.where(id: ..size).includes(:posts).sum { |user| person(user) + user.id * user.posts.sum { post(_1) } }
  end

  def preload(size, _step)
    User.where(id: ..size).includes(posts: :comments).sum do |user|
      person(user) + user.id * user.posts.sum do |each|
        post(each) + each.id * each.comments.sum { digest([_1.id, _1.post_id, _1.body]) }
      end
    end
  end

  def insert(size, _step) = Event.transaction { new_people(size).sum { Event.create!(_1).id } }

  def bulk_insert(size, _step)
    Event.insert_all!(new_people(size), returning: false)
    0
  end

  def update(size, _step)
    Account.transaction { 1.upto(size) { set_balance(_1) } }
    0
  end

  def edit(_size, step)
    account = Account.find(step % ACCOUNTS + 1)
    account.update!(balance: account.balance + 1)
    0
  end

  def new_people(count)
    (@people ||= {})[count] ||= 1.upto(count).map do |n|
      { name: "user#{n}", email: "user#{n}@mail.example.org", age: 18 + n % 60, score: n / 4.0 }
    end
  end

  private

  def person(row) = digest([row.id, row.name, row.email, row.age, row.score])
  def post(row) = digest([row.id, row.user_id, row.title, row.views])

  # Naming the lock version keeps update_all from raising it.
  def set_balance(id) = Account.where(id: id).update_all(balance: id, lock_version: 0)

  def keys(size, step, count)
    after = size < USERS ? scattered(step) : 0
    (after + 1)..(after + count)
  end
end

class Prepared < Ordinary
  COLUMNS = "id, name, email, age, score"

  def find(_size, step) = read("SELECT #{COLUMNS} FROM users WHERE id = $1", scattered(step))

  def scan(size, step)
    read("SELECT #{COLUMNS} FROM people WHERE id BETWEEN $1 AND $2 ORDER BY id", *keys(size, step, size).minmax)
  end

  def join(size, step)
    read("SELECT posts.id, posts.title, users.name FROM posts JOIN users ON users.id = posts.user_id " \
         "WHERE posts.id BETWEEN $1 AND $2 AND posts.views < $3 AND users.age >= $4",
         *keys(size, step, 2 * size).minmax, VIEW_LIMIT, ADULT_AGE)
  end

  def stream(size, _step)
    0.step(size - 1, 1000).sum do |after|
      read("SELECT #{COLUMNS} FROM people WHERE id > $1 AND id <= $2", after, [after + 1000, size].min)
    end
  end

  def insert(size, _step)
    sql = "INSERT INTO events (name, email, age, score) VALUES ($1, $2, $3, $4) RETURNING id"
    Event.transaction { new_people(size).sum { read(sql, *_1.values) } }
  end

  private

  def set_balance(id) = read("UPDATE accounts SET balance = $1 WHERE id = $2", id, id)

  def read(sql, *values)
    ActiveRecord::Base.connection.exec_query(sql, "SQL", values, prepare: true).rows.sum { digest(_1) }
  end
end

def configuration(url)
  return { adapter: "sqlite3", database: url.delete_prefix("sqlite:"), timeout: 5000 } if url.start_with?("sqlite:")

  parts = URI(url)
  { adapter: "postgresql", database: parts.path.delete_prefix("/"), **URI.decode_www_form(parts.query).to_h }
end

ActiveRecord::Base.establish_connection(**configuration(ARGV[0]), pool: 16)
contender = ARGV[1] == "prepared" ? Prepared.new : Ordinary.new
$stdout.sync = true
$stdin.each_line do |line|
  operation, *numbers = line.split
  size, threads, repeats = numbers.map(&:to_i)
  contender.new_people(size) if operation.end_with?("insert")
  started = Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond)
  sum = Array.new(threads) do |thread|
    Thread.new do
      ActiveRecord::Base.connection_pool.with_connection do
        repeats.times.sum { contender.public_send(operation, size, thread * repeats + _1) }
      end
    end
  end.sum(&:value)
  elapsed = Process.clock_gettime(Process::CLOCK_MONOTONIC, :nanosecond) - started
  puts "#{elapsed} #{sum % 2**64} 0 #{File.read('/proc/self/status')[/VmHWM:\s*(\d+)/, 1]}"
end
