#include <fmt/format.h>

#include "sim/run/outdated.hpp"
#include "tests/support/experiments.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

std::string two_miners_on(const std::string& topology) {
  return "preset: paper\nminers: [{name: a}, {name: b}]\nnetwork: {topology: {" + topology + "}}\n";
}

Prepared on_file(const std::string& name, const std::string& content,
                 const std::string& keys = "") {
  const Scratch scratch;
  scratch.write(name, content);
  return Prepared(two_miners_on("file: " + name + keys), {}, scratch.folder());
}

std::vector<double> delays_of(Prepared prepared) { return prepared.plan().presolved.delays; }

std::string notes_of(Prepared prepared) {
  std::string text;
  for (const std::string& note : prepared.plan().roster.notes) text += note;
  return text;
}

std::string each_way_graphml(const std::string& of_graph, const std::string& of_edges = "") {
  return fmt::format(
      "<graphml><graph {0}><node id='a'/><node id='b'/>"
      "<edge source='a' target='b' latency='1s' {1}/><edge source='b' target='a' latency='9s' {1}/>"
      "</graph></graphml>",
      of_graph, of_edges);
}

}  // namespace

TEST_CASE("a link that is given each way keeps each figure, unless it is called undirected") {
  const std::vector each{1.0, 9.0};
  const std::vector faster{1.0, 1.0};
  CHECK(delays_of(Prepared(two_miners_on(
            "links: [{from: a, to: b, latency: 1}, {from: b, to: a, latency: 9}]"))) == each);
  CHECK(delays_of(Prepared(two_miners_on(
            "links: [{from: a, to: b, bandwidth: 640}, {from: b, to: a, bandwidth: 80}]"))) ==
        std::vector{1.0, 8.0});
  CHECK(delays_of(on_file("g.csv", "from,to,latency\na,b,1s\nb,a,9s\n")) == each);
  CHECK(delays_of(on_file("g.csv", "from,to,latency\na,b,1s\na,b,9s\n")) == faster);
  CHECK(delays_of(on_file("g.csv", "latency_s,a,b\na,0,1\nb,9,0\n")) == each);
  CHECK(delays_of(on_file("g.dot", "digraph { a->b [latency_s=1]; b->a [latency_s=9] }")) == each);
  CHECK(delays_of(on_file("g.dot", "graph { a--b [latency_s=1]; b--a [latency_s=9] }")) == faster);
  const std::string directed = "edgedefault='directed'";
  const std::string undirected = "edgedefault='undirected'";
  CHECK(delays_of(on_file("g.xml", each_way_graphml(directed))) == each);
  CHECK(delays_of(on_file("g.xml", each_way_graphml(undirected))) == faster);
  CHECK(delays_of(on_file("g.xml", each_way_graphml(undirected, "directed='true'"))) == each);
  CHECK(delays_of(on_file("g.xml", each_way_graphml(directed, "directed='false'"))) == faster);
  CHECK(delays_of(on_file("g.xml", each_way_graphml(undirected), ", directed: true")) == each);
}

TEST_CASE("two miners race on unlike ways as they do with those delays and no graph") {
  const std::string length = "simulation: {blocks: 5000}\n";
  Prepared linked(length + two_miners_on("links: [{from: a, to: b, latency: 1}, "
                                         "{from: b, to: a, latency: 100}]"));
  Prepared direct(length + "miners: [{delay: 1}, {delay: 100}]\nchain: {orphaning: longest_chain}");
  CHECK(play(linked.race(), 1).batches.front().miners ==
        play(direct.race(), 1).batches.front().miners);
  CHECK_THAT(std::string(why_outdated(Tally{}, linked.plan())), has("given each way"));
  CHECK(why_outdated(Tally{.revision = engine_revision}, linked.plan()).empty());
}

TEST_CASE("links that are alike each way give the race of two-way links, ties in time included") {
  const std::string start =
      "miners: [{name: a, strategy: selfish}, {name: b}, {name: c}, {name: d}]\n"
      "simulation: {blocks: 3000, warmup: 0}\n"
      "network: {topology: {links: [{from: a, to: b}, {from: a, to: c}, "
      "{from: b, to: c}, {from: c, to: d}, {from: b, to: d}";
  Prepared once(start + "]}}");
  Prepared twice(start + ", {from: d, to: b}, {from: c, to: b}, {from: b, to: a}]}}");
  CHECK(play(twice.race(), 0) == play(once.race(), 0));
  CHECK_FALSE(twice.plan().roster.ways_differ);
}

TEST_CASE("a note says where a file's directions are overruled") {
  const std::string path = "digraph { edge [latency_ms=1]; a->b";
  CHECK_THROWS_WITH(on_file("g.dot", path + "}"), has("set network.topology.directed to false"));
  CHECK(notes_of(on_file("g.dot", path + "}", ", directed: false")).empty());
  CHECK(notes_of(on_file("g.dot", path + "->a }")).empty());
  CHECK(notes_of(on_file("g.dot", path + "->c->a }", ", directed: true")).empty());
  CHECK_THAT(notes_of(on_file("g.dot", "graph { a--b--c--a }", ", directed: true, latency: 1")),
             has("calls 3 of 3 links undirected"));
  CHECK_THAT(notes_of(on_file("g.dot", path + "->a->c; d->a }", ", directed: true")),
             has("cannot both hear the miners and reach them (2)"));
}

TEST_CASE("a miner that cannot both reach and hear the others is named") {
  CHECK_THROWS_WITH(on_file("g.csv", "from,to\na,b\n", ", directed: true"),
                    has(quote("b") + " hears the others but cannot reach them"));
  CHECK_THROWS_WITH(on_file("g.csv", "from,to\nb,a\n", ", directed: true"),
                    has(quote("b") + " reaches the others but cannot hear them"));
  CHECK_THROWS_WITH(on_file("g.csv", "from,to\nb,c\na,c\n", ", directed: true"),
                    has(quote("b") + " cannot reach the others"));
}

TEST_CASE("generated graphs can be one-way") {
  const auto delays = [](const std::string& kind) {
    return delays_of(
        Prepared("miners: [{node: 0}, {node: 1}]\n"
                 "network: {topology: {nodes: 5, latency: 1, directed: true, kind: " +
                 kind + "}}"));
  };
  CHECK(delays("ring") == std::vector{1.0, 4.0});
  CHECK(delays("ring, degree: 3") == std::vector{1.0, 2.0});
  CHECK(delays("small_world, degree: 1, rewiring: 0") == std::vector{1.0, 4.0});
  CHECK(delays("complete") == std::vector{1.0, 1.0});
  CHECK(delays("random") == std::vector{1.0, 1.0});
  CHECK_THROWS_WITH(delays("scale_free"), has("network.topology.directed"));
}

}  // namespace hashrace::sim
