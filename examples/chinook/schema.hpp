#pragma once

// The part of Chinook that the reports read. A table need not declare every column that the database has.

#include <constrel/association.hpp>
#include <optional>
#include <string>

namespace chinook {

using namespace constrel;
using Money = Decimal<10, 2>;

struct Artist {
  Id<Artist> id{};
  std::optional<std::string> name{};
};

struct Album {
  Id<Album> id{};
  std::string title{};
  Id<Artist> artist_id{};
};

struct Genre {
  Id<Genre> id{};
  std::optional<std::string> name{};
};

struct Track {
  Id<Track> id{};
  std::string name{};
  std::optional<Id<Album>> album_id{};
  std::optional<Id<Genre>> genre_id{};
  std::optional<std::string> composer{};
  int milliseconds{};
  Money price{};
};

struct Employee {
  Id<Employee> id{};
  std::string last_name{};
  std::optional<Id<Employee>> manager_id{};
  std::optional<Timestamp> hired_at{};
};

struct Customer {
  Id<Customer> id{};
  std::string first_name{};
  std::string last_name{};
  std::optional<std::string> country{};
  std::optional<Id<Employee>> agent_id{};
};

struct Invoice {
  Id<Invoice> id{};
  Id<Customer> customer_id{};
  Timestamp issued_at{};
  std::optional<std::string> country{};
  Money total{};
};

struct InvoiceLine {
  Id<InvoiceLine> id{};
  Id<Invoice> invoice_id{};
  Id<Track> track_id{};
  Money price{};
  int quantity{};
};

struct Albums;
struct Tracks;
struct Invoices;
struct InvoiceLines;

struct Artists : Table<Artist, "Artist"> {
  column<&Artist::id, named<"ArtistId">, primary_key> id;
  column<&Artist::name, named<"Name">> name;
  has_many<Albums> albums;
};

struct Albums : Table<Album, "Album"> {
  column<&Album::id, named<"AlbumId">, primary_key> id;
  column<&Album::title, named<"Title">> title;
  column<&Album::artist_id, named<"ArtistId">> artist_id;
  belongs_to<Artists> artist;
  has_many<Tracks> tracks;
};

struct Genres : Table<Genre, "Genre"> {
  column<&Genre::id, named<"GenreId">, primary_key> id;
  column<&Genre::name, named<"Name">> name;
  has_many<Tracks> tracks;
};

struct Tracks : Table<Track, "Track"> {
  column<&Track::id, named<"TrackId">, primary_key> id;
  column<&Track::name, named<"Name">> name;
  column<&Track::album_id, named<"AlbumId">> album_id;
  column<&Track::genre_id, named<"GenreId">> genre_id;
  column<&Track::composer, named<"Composer">> composer;
  column<&Track::milliseconds, named<"Milliseconds">> milliseconds;
  column<&Track::price, named<"UnitPrice">> price;
  belongs_to<Albums> album;
  belongs_to<Genres> genre;
  has_many<InvoiceLines> sales;
};

struct Employees : Table<Employee, "Employee"> {
  column<&Employee::id, named<"EmployeeId">, primary_key> id;
  column<&Employee::last_name, named<"LastName">> last_name;
  column<&Employee::manager_id, named<"ReportsTo">> manager_id;
  column<&Employee::hired_at, named<"HireDate">> hired_at;
  belongs_to<Employees> manager;
};

struct Customers : Table<Customer, "Customer"> {
  column<&Customer::id, named<"CustomerId">, primary_key> id;
  column<&Customer::first_name, named<"FirstName">> first_name;
  column<&Customer::last_name, named<"LastName">> last_name;
  column<&Customer::country, named<"Country">> country;
  column<&Customer::agent_id, named<"SupportRepId">> agent_id;
  belongs_to<Employees> agent;
  has_many<Invoices> invoices;
};

struct Invoices : Table<Invoice, "Invoice"> {
  column<&Invoice::id, named<"InvoiceId">, primary_key> id;
  column<&Invoice::customer_id, named<"CustomerId">> customer_id;
  column<&Invoice::issued_at, named<"InvoiceDate">> issued_at;
  column<&Invoice::country, named<"BillingCountry">> country;
  column<&Invoice::total, named<"Total">> total;
  belongs_to<Customers> customer;
  has_many<InvoiceLines> lines;
};

struct InvoiceLines : Table<InvoiceLine, "InvoiceLine"> {
  column<&InvoiceLine::id, named<"InvoiceLineId">, primary_key> id;
  column<&InvoiceLine::invoice_id, named<"InvoiceId">> invoice_id;
  column<&InvoiceLine::track_id, named<"TrackId">> track_id;
  column<&InvoiceLine::price, named<"UnitPrice">> price;
  column<&InvoiceLine::quantity, named<"Quantity">> quantity;
  belongs_to<Invoices> invoice;
  belongs_to<Tracks> track;
};

inline constexpr Artists artists;
inline constexpr Albums albums;
inline constexpr Genres genres;
inline constexpr Tracks tracks;
inline constexpr Employees employees;
inline constexpr Customers customers;
inline constexpr Invoices invoices;
inline constexpr InvoiceLines lines;

}  // namespace chinook
