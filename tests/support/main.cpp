#define CATCH_CONFIG_RUNNER
#include <cstdlib>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/engine.hpp"

namespace {

struct Cleaner : Catch::TestEventListenerBase {
  using TestEventListenerBase::TestEventListenerBase;

  void testCaseEnded(const Catch::TestCaseStats& /*stats*/) override { test::drop_fresh_databases(); }
  void testRunEnded(const Catch::TestRunStats& /*stats*/) override { test::drop_templates(); }
};

/// Narrows the cases that were asked for to those that apply to the engine under test.
void select_for_engine(Catch::Session& session) {
  Catch::ConfigData config = session.configData();
  const std::vector<std::string> asked =
      config.testsOrTags.empty() ? std::vector<std::string>{"~[.]"} : config.testsOrTags;
  config.testsOrTags = asked;
  if (test::on_postgres()) {
    config.testsOrTags.emplace_back("~[sqlite]~[once],");
    config.testsOrTags.insert(config.testsOrTags.end(), asked.begin(), asked.end());
    config.testsOrTags.emplace_back("[postgres]");
  } else {
    config.testsOrTags.emplace_back("~[postgres]");
  }
  session.useConfigData(config);
}

}  // namespace

CATCH_REGISTER_LISTENER(Cleaner)

int main(int argc, char** argv) {
  Catch::Session session;
  if (const int status = session.applyCommandLine(argc, argv); status != 0) return status;
  // Properties try the same values on every run, unless RC_PARAMS says otherwise.
  ::setenv("RC_PARAMS", "seed=1", 0);
  select_for_engine(session);
  return session.run();
}
