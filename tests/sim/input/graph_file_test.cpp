#include "sim/input/graph_file.hpp"

#include <fmt/format.h>

#include "sim/input/limits.hpp"
#include "tests/sim/input/reading.hpp"

namespace {

/// "a(label)<region>@lat,lon b | a-b:LINE/latency*bandwidth", with only the parts that are given.
std::string describe(const GraphFile& file) {
  std::string text;
  for (const FileNode& node : file.nodes) {
    text += node.id;
    if (!node.label.empty()) text += fmt::format("({})", node.label);
    if (!node.name.empty()) text += fmt::format("[{}]", node.name);
    if (!node.region.empty()) text += fmt::format("<{}>", node.region);
    if (const auto& at = node.coordinates)
      text += fmt::format("@{},{}", at->latitude, at->longitude);
    text += ' ';
  }
  text += '|';
  for (const FileLink& link : file.links) {
    text +=
        fmt::format(" {}-{}:{}", file.nodes.at(link.from).id, file.nodes.at(link.to).id, link.line);
    if (link.latency) text += fmt::format("/{}", *link.latency);
    if (link.bandwidth) text += fmt::format("*{}", *link.bandwidth);
  }
  return text;
}

std::string graph(const std::string& bytes, const std::string& name = "f",
                  const GraphOptions& options = {}) {
  return outcome(name, bytes, [&](const Text& text, Diagnostics& diagnostics) {
    return describe(read_graph_file(text, diagnostics, options));
  });
}

/// Nodes a and b on line 1, and `body` from line 2.
std::string graphml(std::string_view keys, std::string_view body) {
  return graph(fmt::format("<graphml>{}<graph><node id='a'/><node id='b'/>\n{}</graph></graphml>",
                           keys, body));
}

std::string graphml_link(std::string_view name, std::string_view value) {
  return graphml(fmt::format("<key id='k' for='edge' attr.name='{}'/>", name),
                 fmt::format("<edge source='a' target='b'><data key='k'>{}</data></edge>", value));
}

}  // namespace

TEST_CASE("GraphML") {
  CHECK(graph(R"(<?xml version="1.0"?><!-- <node> -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="0" for="edge" attr.name="Delay"><default>5ms</default></key>
  <key id="1" for="node" attr.name="Latitude"/><key id="2" attr.name="LONGITUDE"/>
  <key id="label" for="node"/><key id="4" for="node" attr.name="region"><default>EU</default></key>
  <graph edgedefault="undirected">
    <edge source="b" target="a"/>
    <node id="a"><data key="1">1.5</data><data key="2">-2</data><data key="label">A&amp;B</data></node>
    <node id="b"><data key="label"><![CDATA[A&B]]></data><graph><node id="c"/></graph></node>
    <edge source="b" target="a"><data key="0">0.<!-- -->25</data></edge>
  </graph>
</graphml>)") == "a(A&B)<EU>@1.5,-2 b(A&B)<EU> c<EU> | b-a:7/0.005 b-a:10/0.25");
}

TEST_CASE("attributes of links") {
  CHECK(graphml_link("latency_ms", "20") == "a b | a-b:2/0.02");
  CHECK(graphml_link("Bandwidth (MB/s)", "1") == "a b | a-b:2*8000000");
  CHECK(graphml_link("bandwidth_Mbit_s", "1") == "a b | a-b:2*1000000");
  CHECK(graphml_link("LinkSpeedRaw", "2500000000.0") == "a b | a-b:2*2500000000");
  CHECK(graphml_link("colour", "red") == "a b | a-b:2");
  CHECK_THAT(graphml_link("latency", "20"), has("error: f:2: latency: '20' has no unit"));
  for (const std::string name : {"weight", "latency_min", "latency_m", "rtt_stddev_ms"})
    CHECK_THAT(graphml_link(name, "3"), has("error: f:2: " + name + ": this is not read"));
  CHECK_THAT(graphml_link("latency", "-1"), has("error: f:2: latency: '-1' is negative"));
  CHECK_THAT(graphml_link("latency", "NaN"), has("error: f:2: latency:"));
  CHECK_THAT(graphml_link("bandwidth", "0"), has("error: f:2: bandwidth:"));
  CHECK(graphml_link("delay_ms", "constant 1.5") == "a b | a-b:2/0.0015");
  for (const char* law : {"uniform 1. 2.", "uniform 1 ms  2 ms", "Exponential 1.5"}) {
    CHECK(graphml_link("delay_ms", law) == "a b | a-b:2/0.0015");
  }
  for (const char* law : {"uniform 1", "uniform 2 1", "uniform 1 2 3", "exponential",
                          "exponential 1 2", "exponential -1"}) {
    CHECK_THAT(graphml_link("delay_ms", law), has("error: f:2: delay_ms:"));
  }
  CHECK(graph("graph { a -- b [penwidth=3, label=1, latency_ms=1] }") == "a b | a-b:1/0.001");
  CHECK_THAT(graph("graph { a -- b [delay=0.2, latency=0.1] }"), has("a different value"));
}

TEST_CASE("a key gives the unit that a file leaves out") {
  const std::string links = "from,to,latency,BANDWIDTH_MBPS\na,b,100,10\nb,c,2s,1 Gbit/s";
  CHECK_THAT(graph(links),
             has("f:2: latency: '100' has no unit; set network.topology.latency_unit") &&
                 has("bits or bytes; set network.topology.bandwidth_unit"));
  CHECK(graph(links, "f", {.latency_unit = "ms", .bandwidth_unit = "MB/s"}) ==
        "a b c | a-b:2/0.1*80000000 b-c:3/2*1000000000");
  CHECK_THAT(graph("from,to,delay_ms\na,b,1", "f", {.latency_unit = "s"}),
             has("another unit than"));
  CHECK_THAT(graph("# in ms\na b 0.5"), has("error: f:2: latency: only the text above"));
  CHECK_THAT(graph("from,to,latency,unit\na,b,0.5,ms"), has("error: f:1: unit: this is not read"));
  CHECK_THAT(graph("Source,Target,Type\na,b,Directed"), has("error: f:1: Type: this is not read"));
  CHECK(graph("Gbps,a,b\na,,0.5\nb,0.25,") == "a b | a-b:2*500000000 b-a:3*250000000");
  CHECK_THAT(graph("from,to,bandwidth\na,b,1e6"), has("error: f:2: bandwidth: '1e6' has no unit"));
  CHECK(graph("Source,a,b\na,,8\nb,6,", "f", {.latency_unit = "ms", .round_trip_times = true}) ==
        "a b | a-b:2/0.004 b-a:3/0.003");
}

TEST_CASE("a key reads or leaves out a figure of another name, in every format") {
  for (const char* text :
       {"from,to,weight\na,b,0.5", "graph {\na -- b [weight=0.5] }", "\na b {'weight': 0.5}",
        "<graphml><key id='k' attr.name='weight'><default>0.5</default></key><graph><node "
        "id='a'/><node id='b'/>\n<edge source='a' target='b'/></graph></graphml>"}) {
    CAPTURE(text);
    CHECK_THAT(graph(text), has("error:") && has("`latency: weight`") && has("ignore to [weight]"));
    CHECK_THAT(graph(text, "f", {{.ignore = {"weight"}}}), has("a b | a-b:2") && !has("/"));
    CHECK_THAT(graph(text, "f", {.columns = {.latency = "weight"}}), has("a b | a-b:2/0.5"));
  }
  const std::string links = "u,v,capacity_Mbps\na,b,10";
  CHECK_THAT(graph(links), has("{from: u, to: v, bandwidth: capacity_Mbps}"));
  CHECK(graph(links, "f", {.columns = {"u", "v", {}, "capacity_Mbps"}}) == "a b | a-b:2*10000000");
  CHECK_THAT(graph("from,to\na,b", "f", {.columns = {.latency = "ms"}}),
             has("no column or attribute 'ms'"));
}

TEST_CASE("format 1 is read as it was, with its doubts as notes") {
  const auto old = [](const std::string& text) { return graph(text, "f", {{.format_1 = true}}); };
  CHECK_THAT(old("from,to,latency,weight,rtt_ms,BANDWIDTH_MBPS\na,b,5,1,8,9"),
             has("a b | a-b:2/5\nwarning:"));
  CHECK_THAT(old("ping_ms,a,b\na,0,8\nb,0,0"), has("a b | a-b:2/0.008 b-a:3/0\nwarning:"));
}

TEST_CASE("broken GraphML") {
  CHECK_THAT(
      graphml("", "<edge source='a' target='c'/>\n<node id='a'/>"),
      has("f:2: target: no node has the id 'c'") && has("f:3: id: node 'a' is also on line 1"));
  CHECK_THAT(graphml("", "<edge source='a' target='a' target='b'/>"), has("repeated"));
  CHECK_THAT(graphml("", "<node id='&#xD800;'/>"), has("f:2:") && has("names no character"));
  CHECK_THAT(graphml("", "<hyperedge/>"), has("f:2: 'hyperedge' cannot be read"));
  CHECK_THAT(graphml("", "<node id='c'><data key='d9'>1</data></node>"), has("not declared"));
  CHECK_THAT(graphml("", "<node id='c' lat='1'/>"), has("only one coordinate"));
  CHECK_THAT(graphml("", "<node id='c' lat='91' lon='0'/>"), has("out of range"));
  CHECK_THAT(graphml("", "</graph><graph>"), has("f:2: a second graph"));
  CHECK_THAT(graphml("", "<node id='c'>"), has("f:2: this is not well-formed XML"));
  CHECK_THAT(graph("<graphml/>\nmore"), has("f:2: this is outside"));
  CHECK_THAT(graph("<graphml/>"), has("no nodes"));
  CHECK_THAT(graph("<gexf/>"), has("export the graph as GraphML"));
  CHECK_THAT(graph("<!DOCTYPE g [<!ENTITY a 'b'>]><graphml/>"), has("entities"));
}

TEST_CASE("DOT") {
  CHECK(graph(R"(/* one */ Graph net { // two
    # three
    rankdir=LR; node [label="\N"]; edge [latency=0.001]
    z -- "a \"b\"" -- 3 [bandwidth="1Mbit/s"]
    subgraph s { edge [latency="2 ms"]; node [region=EU]; c--z:port:n }
    <<b>h</b>> -- {c z c}
    z [label="Z" + "ed"; lat=-1.5][lon=2]
  })") ==
        "z(Zed)@-1.5,2 a \"b\" 3 c<EU> <b>h</b> | z-a \"b\":4/0.001*1000000 "
        "a \"b\"-3:4/0.001*1000000 c-z:5/0.002 <b>h</b>-z:6/0.001 <b>h</b>-c:6/0.001");
  CHECK(graph("graph { a -- b, c; b -- a }") == "a b c | a-b:1 a-c:1 b-a:1");
  CHECK(graph("strict graph { a -- b; b -- a [latency_ms=1] }") == "a b | a-b:1/0.001");
  CHECK(graph("graph {\na -- b\n\nedge [latency=0.5]\nb -- c\n}") == "a b c | a-b:2 b-c:5/0.5");
  CHECK_THAT(graph("digraph { a->b }"), has("a-b:1"));
  CHECK_THAT(graph("graph { a -- b [label=\"20ms\"] }"),
             has("error: f:1: label: this is not read"));
  CHECK_THAT(graph("graph { latency=1; a -- b }"),
             has("error: f: latency: this attribute has no effect"));
}

TEST_CASE("broken DOT is refused, and does not spoil the next file") {
  for (const char* statement : {"a -> b", "a - b", "a-b", "a -- b [latency=0,5]",
                                "a -- b [latency=20ms]", "1a -- b", "a -- ;"}) {
    CHECK_THAT(graph(fmt::format("graph {{\n{}\n}}", statement)),
               has("error: f:2: this is not valid DOT"));
  }
  for (const char* rest : {"", "\"a }", "/* a }", "<<a }", "} \"a", "} /* a", "} <<a", "} @ b"}) {
    CHECK_THAT(graph(std::string("graph { a -- b\n") + rest), has("error: f") && has("close"));
    CHECK(graph("graph { c -- d }") == "c d | c-d:1");
  }
  for (const char* text : {"graph { {a b} [region=EU] }", "graph { a -- b; edge [latency=0.1] }"})
    CHECK_THAT(graph(text), has("no node or link gets this attribute"));
  CHECK_THAT(graph("graph { a } graph { b }"), has("keep one graph"));
  CHECK_THAT(graph("graph { a = = " + repeat("x", 5000) + " }"), has("not valid DOT"));
  CHECK_THAT(graph("", "f.dot"), has("no graph"));
}

TEST_CASE("edge lists") {
  CHECK(graph("Target;Source;Latency (ms);bandwidth\nb;a;1,5;1 Mbps\n1,5;a;;\n") ==
        "a b 1,5 | a-b:2/0.0015*1000000 a-1,5:3");
  CHECK_THAT(graph("# links\na,b,5ms\nb,c,\n"),
             has("a b c | a-b:2/0.005 b-c:3\n") && has("f:2: there is no header"));
  CHECK_THAT(graph("a;b;0,5\nb;c;0,25"), has("a b c | a-b:1/0.5 b-c:2/0.25\n"));
  CHECK_THAT(graph("a,\tb\nb,\tc"), has("a b c | a-b:1 b-c:2\n"));
  CHECK_THAT(graph("from,to,colour\na,b,red"),
             has("a-b:2\nwarning: f:1: unused columns: 'colour'"));
  CHECK_THAT(graph("from,peer\na,b"), has("f:1: this header does not name both ends"));
  CHECK_THAT(graph("from,to,latency\na,b,1ms\nTotal,,1ms"), has("f:3: to: this cell is empty"));
  CHECK_THAT(graph("a\nb"), has("a link needs two ends"));
  CHECK_THAT(graph("from,to,Bandwidth (MBPS)\na,b,1"), has("error: f:2:") && has("bits or bytes"));
}

TEST_CASE("edge lists with spaces") {
  CHECK_THAT(graph("a b 0.125\n  b   \"c d\" 2ms # far\n", "f.ncol"),
             has("a b c d | a-b:1/0.125 b-c d:2/0.002\nwarning: f.ncol:1: there is no header"));
  for (const std::string gap : {" ", "\t"}) {
    CHECK_THAT(graph(fmt::format("# Peers, once each, in order\n# Nodes: 3, Edges: 2\n# "
                                 "FromNodeId{0}ToNodeId\n0{0}1\n# more\n1{0}2\n",
                                 gap)),
               has("0 1 2 | 0-1:4 1-2:6") && !has("no header") && !has("title"));
    CHECK_THAT(graph(fmt::format(
                   "a{0}b{0}{{'pos': (1, 2), 'note': 'x, }}', 'latency_ms': np.float64(5.0)}}\n"
                   "b{0}c{0}{{}}\nc{0}a{0}{{'delay': '2 ms', 'bandwidth': None}}",
                   gap)),
               has("a b c | a-b:1/0.005 b-c:2 c-a:3/0.002\n"));
  }
  CHECK_THAT(graph("% sym unweighted\n1 2\n"), has("1 2 | 1-2:2\n"));
  CHECK_THAT(graph("# links from a to b\na b\n"), has("a b | a-b:2\n"));
  CHECK(graph("# to from latency_ms\na b 5\n") == "b a | b-a:2/0.005");
  CHECK(graph("source target latency_ms\na b 5\n") == "a b | a-b:2/0.005");
  CHECK_THAT(graph("a b {'delay': 2"), has("error: f:1:") && has("cut short"));
  CHECK_THAT(graph("a b 1ms\nNew York b 1ms"), has("error: f:2:") && has("a name with spaces"));
  CHECK_THAT(graph("New York,Los Angeles"), has("New York-Los Angeles:1"));
  CHECK_THAT(graph("New York\tLos Angeles"), has("New York-Los Angeles:1"));
}

TEST_CASE("a comment may hold any separator, on any line") {
  const std::string gap = GENERATE(" ", "\t", ",", ";");
  const std::string comment = GENERATE(" # slow", " # slow, by sea", " # slow;\tby sea");
  const std::string header = GENERATE("", "from{0}to{0}latency");
  const std::size_t commented = GENERATE(0, 1, 2, 3);  // the last stands for all
  std::string text = fmt::format(fmt::runtime(header), gap) + "\n";
  for (std::size_t i = 0; i < 3; ++i) {
    text += fmt::format("{1}{0}{2}{0}0.{3}{4}\n", gap, "abc"[i], "bcd"[i], i + 1,
                        i == commented || commented == 3 ? comment : "");
  }
  CAPTURE(text);
  CHECK_THAT(graph(text), has("a b c d | a-b:2/0.1 b-c:3/0.2 c-d:4/0.3"));
}

TEST_CASE("the first line gives the separator, and no link is taken for a title") {
  for (const char* text :
       {"a b 0.1  # far; slow\nb\tc 0.2\nc d 0.3", "a b 0.1\nb c 0.2\nc\td 0.3"}) {
    CHECK_THAT(graph(text), has("a b c d | a-b:1/0.1 b-c:2/0.2 c-d:3/0.3\n"));
  }
  CHECK_THAT(graph("a\tb 0.1"), has("error: f:1: to: 'b 0.1' looks like a name and a latency"));
  CHECK_THAT(graph("a\tb\t0.1\nb c 0.2"), has("error: f:2:") && has("the same separator"));
  CHECK_THAT(graph("a,b\nfrom,to\nb,c"), has("error: f:1: this looks like data"));
  CHECK_THAT(graph("Links from city to city\nfrom;to\na;b"), has("a b | a-b:3\n") && has("title"));
  CHECK_THAT(graph("Some links\na,b"), has("error: f:2:") && has("start a title with '# '"));
}

TEST_CASE("names keep their spaces and their #, and the faulty line is blamed") {
  CHECK_THAT(graph("Big Pool #1,Big Pool #2"), has("Big Pool #1-Big Pool #2:1"));
  CHECK_THAT(graph("from,to\na,Pool # 2"), has("error: f:2: the # in this row"));
  CHECK(graph("from,to\na,Pool # 2", "f", {{.comments = false}}) == "a Pool # 2 | a-Pool # 2:2");
  for (const char* text :
       {"a b 0.1\nb c 0.2 # x, y\nc d\nd e 0.4", "a b 0.1\nb\tc 0.2\nc d\nd e 0.4",
        "New York,Los Angeles\nSan Jose,El Paso\nSan Jose,El Paso,5 # x",
        "a\tb\t0.1\nb\tc\t0.2\nc\td\t\t100"}) {
    const std::string said = graph(text);
    CHECK_THAT(said, has("error: f:3: this row has") && !has("\n"));
  }
}

TEST_CASE("SNAP's header") {
  const std::string top = "# Directed graph (each pair, once): a.txt\n# Nodes: 3 Edges: 2\n";
  for (const char* rows : {"a\tb\t5\nb\tc\t6", "a b 5\nb c 6"}) {
    CHECK(graph(top + "# FromNodeId\tToNodeId\tlatency_ms\n" + rows) ==
          "a b c | a-b:4/0.005 b-c:5/0.006");
  }
  CHECK(graph(top + "# FromNodeId\tToNodeId\n0\t1") == "0 1 | 0-1:4");
  CHECK_THAT(graph(top + "# FromNodeId\tToNodeId\tWeight\n0\t1\t0.5"),
             has("error: f:3: Weight: this is not read"));
  CHECK_THAT(graph("source_id,from,to\nx,a,b"), has("a b | a-b:2\n") && has("source_id"));
}

TEST_CASE("comments in a matrix") {
  for (const char* text :
       {"ms,a,b\na,0,1 # slow, by sea\n\nb,2,0", "ms,a,b\na,0,1 # slow\n\nb,2,0",
        "ms,a,b\na,0,1\n# the rest, by sea\nb,2,0", "ms a b\na 0 1 # slow, by sea\n\nb 2 0"}) {
    CHECK(graph(text) == "a b | a-b:2/0.001 b-a:4/0.002");
  }
}

TEST_CASE("round-trip times are halved unless the scenario says otherwise") {
  const std::string name = GENERATE("rtt_ms", "Ping (ms)", "Round-trip time [ms]", "avgRTT_ms");
  const std::string matrix = name + ",a,b\na,0,8\nb,NA,0";
  const std::string list = "from,to," + name + "\na,b,8";
  for (const std::string& text : {matrix, list, "graph {\na -- b [\"" + name + "\"=8] }"}) {
    CHECK_THAT(graph(text), has("a-b:2/0.004"));
    CHECK_THAT(graph(text, "f", {.round_trip_times = true}),
               has("a-b:2/0.004") && !has("round_trip_times"));
    CHECK_THAT(graph(text, "f", {.round_trip_times = false}),
               has("a-b:2/0.008") && !has("round_trip_times"));
  }
}

TEST_CASE("what else speaks of round trips, and what does not") {
  CHECK_THAT(graph("Ping times\nms,a,b\na,0,8\nb,8,0"),
             has("error: f:1:") && has("round_trip_times"));
  CHECK(graphml_link("latency_ms (RTT)", "8") == "a b | a-b:2/0.004");
  CHECK_THAT(graph("Shipping start time (ms),a,b\na,0,8\nb,8,0"), has("a-b:2/0.008"));
  CHECK(graph("from,to,latency,bandwidth\na,b,uniform 0.25 0.75,1Mbps", "f",
              {.round_trip_times = true}) == "a b | a-b:2/0.25*1000000");
  CHECK_THAT(graph("from,to,latency,rtt\na,b,1,2", "f", {.round_trip_times = true}),
             has("both give 'latency'"));
}

TEST_CASE("a matrix gives a link for each direction") {
  for (const char* text :
       {"latency_ms,a,b\na,0,1.5\nb,2,0", "Delay (ms);b;a\na;1,5;-\nb;;2",
        ",ms,a,b,\n,a,,1.5,\n,b,2,,", "ms a b\na 0 1.5\nb 2 0", ",a,b\na,0,1.5ms\nb,2ms,0",
        "\ta\tb\na\t0\t1.5 ms\nb\t2 ms\t", "\"a\" \"b\"\n\"a\" NA 1.5ms\n\"b\" 2ms NA",
        "from,a,b\na,0,1.5ms\nb,2ms,0"}) {
    CHECK_THAT(graph(text), has("| a-b:2/0.0015 b-a:3/0.002") && !has("warning"));
  }
  CHECK_THAT(graph("US cities,a,b\na,0,20\nb,30,0"), has("error: f:2: b: '20' has no unit"));
  CHECK_THAT(graph("Latency\n\nms,0,1\n0,0,1\n1,2,0"),
             has("0 1 | 0-1:4/0.001 1-0:5/0.002\n") && has("title"));
  CHECK_THAT(graph("bandwidth_Mbps,a,b\na,,1\nb,2,"), has("a-b:2*1000000 b-a:3*2000000"));
  CHECK_THAT(
      graph("ms,a,b,c\na,0,,1\nb,N/A,0,NaN\nc,2,3,0"),
      has("a b c | a-c:2/0.001 c-a:4/0.002 c-b:4/0.003\n") && has("such as NA in 3 of its cells"));
  CHECK_THAT(graph("ms,a,b,c\na\nb,1\nc,2,3,0"), has("| b-a:3/0.001 c-a:4/0.002 c-b:4/0.003"));
}

TEST_CASE("a matrix's zeros and spare names need a word from the scenario") {
  const std::string zero = "ms,a,b\na,0,0\nb,1,0";
  CHECK_THAT(graph(zero), has("error: f:2: b: 0 may mean no link"));
  CHECK(graph(zero, "f", {.zero_is_link = true}) == "a b | a-b:2/0 b-a:3/0.001");
  CHECK(graph(zero, "f", {.zero_is_link = false}) == "a b | b-a:3/0.001");
  const std::string spare = "ms,a,b,x\na,0,1,2\nb,1,0,2\nMean,1,1,2";
  CHECK_THAT(graph(spare), has("error: f:1:") && has("ignore to [Mean, x]"));
  CHECK(graph(spare, "f", {{.ignore = {"Mean", "x"}}}) == "a b | a-b:2/0.001 b-a:3/0.001");
  CHECK(graph(spare, "f", {.table = {.ignore = {"Mean"}}, .square = false}) ==
        "a b x | a-b:2/0.001 a-x:2/0.002 b-a:3/0.001 b-x:3/0.002");
}

TEST_CASE("broken matrices, and what only looks like one") {
  CHECK_THAT(graph("ms,a,b,c\na,0,1,2\nb,1,0,2\nc,1"), has("error: f:4: this row has 2 cells"));
  CHECK_THAT(graph("ms,a,b\na,0,1\nb,1,5,0"), has("error: f:3: this row has 4 cells"));
  CHECK_THAT(graph("ms,a,b\na,0,1\nb,1,0\na,0,2"),
             has("error: f:4: the name 'a' is empty or repeated"));
  CHECK_THAT(graph("ms,a,b\na,0,-1\nb,x,0"), has("error: f:2:") && has("negative") && has("f:3:"));
  CHECK_THAT(graph("ms,a,b,Remarks\na,0,1,checked\nb,1,0,"), has("ignore to [Remarks]"));
  CHECK_THAT(graph("LATENCY_MS,A,B\na,0,1\nb,1,0"),
             has("error: f:1:") && has("if this is a matrix"));
  CHECK_THAT(graph("0,1,2,3,4\n1,0,5,6,7\n2,5,0,8,9\n3,6,8,0,1\n4,7,9,1,0"),
             has("error: f:1:") && has("if this is a matrix"));
  CHECK_THAT(graph("0,1,2\n1,0,5\n2,5,0", "f", {.latency_unit = "s"}),
             has("| 0-1:1/2 1-0:2/5 2-5:3/0\n"));
  CHECK_THAT(graph("hub,1,2\n1,2,5\n2,3,5\n3,4,5", "f", {.latency_unit = "s"}),
             has("| hub-1:1/2 1-2:2/5"));
}

TEST_CASE("names that look alike are one node") {
  CHECK_THAT(graph("from,to\nS\u00E3o Paulo,a\nSa\u0303o\u00A0Paulo,b\nS\u00E3o Pau\u200Blo,A"),
             has("S\u00E3o Paulo a b A |") && has("warning: f:3:") && has("of line 2"));
  CHECK_THAT(graph("graph { \u00E9 -- a; e\u0301 -- e }"),
             has("\u00E9 a e | \u00E9-a:1 \u00E9-e:1\n"));
  CHECK_THAT(
      graphml("", "<node id='c d'/><node id='c&#160;d'/><edge source='a' target='c\u2009d'/>"),
      has("a b c d | a-c d:2\nwarning: f:2:"));
}

TEST_CASE("yEd's labels and igraph's names") {
  CHECK(graphml("<key id='g' for='node' yfiles.type='nodegraphics'/><key id='v' attr.name='name'/>",
                "<node id='c'><data key='g'><y:ShapeNode><y:NodeLabel> </y:NodeLabel>"
                "<y:NodeLabel>C<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
                "<node id='d' label='x'><data key='v'>D</data></node>") == "a b c[C] d(x)[D] |");
  CHECK(graph("graph { 0 [name=A] }") == "0[A] |");
}

TEST_CASE("the extension names the format") {
  CHECK_THAT(graph("graph,{b}", "f.CSV"), has("graph-{b}:1"));
  CHECK_THAT(graph("a,b", "f.dot"), has("error: f.dot:1:"));
  CHECK_THAT(graph("a,b", "f.graphml"), has("error: f.graphml:1:"));
  CHECK_THAT(graph("graph [ node [ id 0 ] ]"), has("export the graph"));
  CHECK_THAT(graph("{\"nodes\": []}"), has("this is JSON, not GraphML"));
}

TEST_CASE("graphs are limited") {
  CHECK_THAT(graph("graph " + repeat("{", 100'000)), has("error: f:1: this is not valid DOT"));
  std::string nested;
  for (std::size_t i = 0; i < limits::nesting; ++i)
    nested += fmt::format("<node id='{}'><graph>", i);
  CHECK_THAT(graphml("", nested + repeat("</graph></node>", limits::nesting)),
             has("limit of 64 levels"));
  CHECK_THAT(graph("graph { node [region=" + repeat("x", 300) + "] a }"), has("256 bytes"));
  std::string links = "from,to\n";
  for (std::size_t i = 0; i <= limits::nodes; i += 2) links += fmt::format("{},{}\n", i, i + 1);
  CHECK_THAT(graph(links), has("1,000,000 nodes"));
}
