// The schema has the reader's keys and named values, no more and no fewer. Bounds and types are
// compared through the program, in tests/tools/test_schema.py.
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "sim/protocol/strategy.hpp"
#include "sim/scenario/keys.hpp"
#include "sim/scenario/resolved.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::sim {

TEST_CASE("the schema has the reader's names") {
  const Json schema = Json::parse(std::ifstream(HASHRACE_SOURCE_DIR "/docs/scenario.schema.json"));
  const auto check = [&](const std::string& pointer, keys::Names names) {
    const Json& listed = schema.at(Json::json_pointer(pointer));
    std::set<std::string> found;
    for (auto entry = listed.begin(); entry != listed.end(); ++entry) {
      found.insert(listed.is_object() ? entry.key() : entry->get<std::string>());
    }
    CAPTURE(pointer);
    CHECK(found == std::set<std::string>(names.begin(), names.end()));
  };
  check("/properties", keys::top);
  const std::pair<std::string, keys::Names> sections[]{
      {"chain", keys::chain},       {"retarget", keys::retarget},
      {"network", keys::network},   {"block_bytes", keys::block_bytes},
      {"topology", keys::topology}, {"link", keys::link},
      {"region", keys::region},     {"miner", keys::miner},
      {"normal", keys::normal},     {"miner_table", keys::miner_table},
      {"market", keys::market},     {"simulation", keys::simulation},
      {"range", keys::range}};
  for (const auto& [name, names] : sections) check("/definitions/" + name + "/properties", names);
  check("/definitions/miner_table/properties/columns/propertyNames/enum", keys::miner);
  check("/definitions/chain/properties/orphaning/enum", keys::orphanings);
  check("/definitions/market/properties/pricing/enum", keys::pricings);
  check("/definitions/market/properties/method/enum", keys::methods);
  check("/definitions/simulation/properties/work/enum", keys::works);
  check("/definitions/topology/properties/kind/enum", keys::kinds);
  check("/definitions/topology/properties/regions/anyOf/0/enum", keys::region_tables);
  check("/definitions/range/properties/scale/enum", keys::scales);
  std::vector<std::string_view> names;
  for (const Strategy* strategy : strategies()) names.push_back(strategy->name);
  check("/definitions/miner/properties/strategy/enum", names);
}

}  // namespace hashrace::sim
