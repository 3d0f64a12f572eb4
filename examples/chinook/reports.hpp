#pragma once

// Each report is a query. It knows no database until one runs it.

#include "schema.hpp"

namespace chinook {

/// Name, copies sold and revenue.
inline auto best_selling_artists(int how_many) {
  const auto revenue = sum(lines.price * lines.quantity);
  return from(artists)
      .joins(artists.albums, albums.tracks, tracks.sales)
      .group(artists.id)
      .order(revenue.desc(), artists.id)
      .limit(how_many)
      .select(artists.name, sum(lines.quantity), revenue);
}

/// Country, invoices and revenue.
inline auto revenue_by_country() {
  return from(invoices)
      .group(invoices.country)
      .order(sum(invoices.total).desc(), invoices.country)
      .select(invoices.country, count(), sum(invoices.total));
}

/// Each invoice, with its number of lines.
inline auto invoices_of(Id<Customer> customer) {
  return from(invoices)
      .left_joins(invoices.lines)
      .where(invoices.customer_id == customer)
      .group(invoices.id)
      .order(invoices.issued_at, invoices.id)
      .select(invoices, count(lines.id));
}

}  // namespace chinook
