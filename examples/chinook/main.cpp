// Reports on the Chinook sample database (https://github.com/lerocha/chinook-database), which is only read.

#include <fmt/format.h>

#include <charconv>
#include <constrel/format.hpp>
#include <constrel/sqlite.hpp>
#include <cstdio>
#include <exception>
#include <string_view>

#include "reports.hpp"

namespace {

using namespace chinook;

void print_reports(const sqlite::Database::Reading& db, Id<Customer> customer_id) {
  const Customer customer = db.find(customers, customer_id);

  fmt::print("{:<32} {:>8} {:>9}\n", "Best-selling artists", "Copies", "Revenue");
  for (const auto& [name, copies, revenue] : db.all(best_selling_artists(10))) {
    fmt::print("  {:<30} {:>8} {:>9}\n", name.value_or("(unnamed)"), copies, revenue);
  }

  fmt::print("\n{:<32} {:>8} {:>9}\n", "Revenue by country", "Invoices", "Revenue");
  for (const auto& [country, sales, revenue] : db.all(revenue_by_country())) {
    fmt::print("  {:<30} {:>8} {:>9}\n", country.value_or("(unknown)"), sales, revenue);
  }

  fmt::print("\nInvoices of {:<20} {:>8} {:>9}\n", customer.first_name + " " + customer.last_name, "Lines", "Total");
  for (const auto& [invoice, line_count] : db.all(invoices_of(customer.id))) {
    const Date day = std::chrono::floor<std::chrono::days>(invoice.issued_at);
    fmt::print("  {:<5} {:<24} {:>8} {:>9}\n", invoice.id, to_string(day), line_count, invoice.total);
  }
}

bool parse_id(std::string_view text, Id<Customer>& id) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id.value);
  return error == std::errc{} && end == text.end();
}

}  // namespace

int main(int argc, char** argv) try {
  Id<Customer> customer = 1;
  if (argc < 2 || argc > 3 || argv[1][0] == '-' || (argc == 3 && !parse_id(argv[2], customer))) {
    std::fputs("usage: chinook PATH [CUSTOMER_ID]\nPrints sales reports from Chinook's SQLite file.\n", stderr);
    return 2;
  }
  print_reports(sqlite::open(argv[1], {.read_only = true}), customer);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "chinook: %s\n", error.what());
  return 1;
}
