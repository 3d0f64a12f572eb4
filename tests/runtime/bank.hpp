#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "constrel/association.hpp"
#include "support/database.hpp"

namespace bank {

using namespace constrel;

struct Account {
  Id<Account> id{};
  std::string owner{};
  std::int64_t balance{};
};

struct Transfer {
  Id<Transfer> id{};
  Id<Account> payer{};
  Id<Account> payee{};
  std::int64_t amount{};
};

struct Accounts : Table<Account> {
  column<&Account::id, primary_key> id;
  column<&Account::owner, indexed> owner;
  column<&Account::balance> balance;
};

struct Transfers : Table<Transfer> {
  column<&Transfer::id, primary_key> id;
  column<&Transfer::payer> payer;
  column<&Transfer::payee> payee;
  column<&Transfer::amount> amount;
};

inline constexpr Accounts accounts;
inline constexpr Transfers transfers;

inline constexpr std::int64_t account_count = 12;
inline constexpr std::int64_t opening_balance = 1000;

inline test::Db with_accounts(test::Db db) {
  db.create_tables(accounts, transfers);
  db.insert_all(accounts, std::vector<Account>(account_count, {.owner = "Nina", .balance = opening_balance}));
  return db;
}

}  // namespace bank
