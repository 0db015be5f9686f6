// Builds the tree from yaml-cpp's events, since its own nodes drop repeated keys and allow cycles.
#include "sim/input/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>  // or clang-tidy takes YAML::Node for a misplaced sim::Node
#include <yaml-cpp/parser.h>

#include <sstream>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/yaml_text.hpp"

namespace hashrace::sim {
namespace {

/// A finished node, and what it would cost to write out.
struct Subtree {
  NodePtr node;
  std::size_t values = 1;
  std::size_t depth = 0;
};

/// Long text counts as several values, because readers copy it.
std::size_t extra_values(std::string_view text) { return text.size() / 64; }

struct Merge {
  std::shared_ptr<Node> map;
  std::size_t position = 0;  ///< of the `<<` among the entries
  std::vector<NodePtr> sources;
};

/// A map's own keys win, then those of earlier sources.
void apply_merge(const Merge& merge) {
  std::vector<Entry>& entries = merge.map->entries;
  std::unordered_set<std::string_view> taken;
  for (const Entry& entry : entries) taken.insert(entry.key);
  std::vector<Entry> added;
  for (const NodePtr& source : merge.sources) {
    for (const Entry& entry : source->entries) {
      if (taken.insert(entry.key).second) added.push_back(entry);
    }
  }
  entries.insert(entries.begin() + static_cast<std::ptrdiff_t>(merge.position), added.begin(),
                 added.end());
}

/// Whether the quote that starts `text` is never closed, or only after what looks like other keys.
bool is_left_open(std::string_view text) {
  const char mark = text[0];
  std::size_t end = 1;
  while (end < text.size() && (text[end] != mark || text.substr(end, 2) == "''"))
    end += text[end] == mark || (mark == '"' && text[end] == '\\') ? 2 : 1;
  if (end >= text.size()) return true;
  for (text = text.substr(0, end); first_line(text).size() < text.size();) {
    text.remove_prefix(text.find('\n') + 1);
    const std::string_view line = trim(first_line(text));
    if (line.starts_with("- ") || line.ends_with(':') || line.find(": ") < line.size()) return true;
  }
  return false;
}

/// Programs wrap long text at 80 columns, with no quotes.
constexpr std::size_t wrapped_line = 72;

class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const Text& text, std::string_view source, Diagnostics& diagnostics)
      : text_(text), source_(source), diagnostics_(diagnostics) {}

  NodePtr finish() {
    // Merges copy entries, so they wait until the whole file is known to be within the limits.
    for (const Merge& merge : merges_) apply_merge(merge);
    return root_ ? root_ : std::make_shared<const Node>(Node{.where = text_.at(1)});
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // At a stray comma, yaml-cpp reports empty documents for ever.
    const bool moved = std::exchange(document_start_, mark.pos) != mark.pos;
    if (!root_ || (moved && is_one_of(from(mark).substr(0, 3), {"---", "..."}))) return;
    diagnostics_.fail(at(mark), "",
                      fmt::format("this text is outside the document that starts on line {}; give "
                                  "all top-level keys the same indentation, and put nothing after "
                                  "a closing bracket or '...'",
                                  root_->where.line));
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (root_) return;
    if (!open_.empty() && open_.back().flow && !open_.back().key && from(mark).starts_with(','))
      diagnostics_.fail(at(mark), path(),
                        "a comma here has no value before it; remove it, or add the value");
    // The mark of an empty value is that of whatever follows it.
    const bool of_key = !open_.empty() && open_.back().key;
    const Location where = of_key ? open_.back().key->where : at(mark);
    add({std::make_shared<const Node>(Node{.where = where})}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      diagnostics_.fail(at(mark), path(),
                        "this alias is inside the value that it names, a cycle; remove it");
    }
    alias_values_ += found->second.values;
    if (alias_values_ > limits::alias_values) {
      diagnostics_.fail(at(mark), path(), too_many(limits::alias_values, "values from aliases"));
    }
    check_depth(mark, found->second.depth);
    add(found->second, YAML::NullAnchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    begin_node(mark, tag);
    const bool plain = tag == "?";
    if (const std::string fault = misreading(mark, value, plain); !fault.empty())
      diagnostics_.fail(at(mark), path(), fault);
    if (!open_.empty()) {
      if (plain && open_.back().flow) note_comma(mark, value);
      if (!open_.back().key) {
        open_.back().key_is_merge = value == "<<" && (plain || tag.ends_with(":merge"));
      }
    }
    add({make_scalar(value, at(mark)), 1 + extra_values(value)}, anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(Node::Kind::list, mark, tag, anchor, style);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(Node::Kind::map, mark, tag, anchor, style);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  /// A list or map that is being filled.
  struct Open {
    std::shared_ptr<Node> node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    bool flow = false;
    std::size_t values = 1;
    std::size_t depth = 1;
    NodePtr key;  ///< that awaits its value
    bool key_is_merge = false;
    std::unordered_map<std::string, std::size_t> key_lines;
    std::optional<Merge> merge;
    NodePtr split_number;  ///< the first "0,5" that was read as two items
    bool spaced_comma = false;
  };

  Location at(const YAML::Mark& mark) const { return text_.at(std::max(mark.line, 0) + 1); }
  std::string_view from(const YAML::Mark& mark) const {
    return source_.substr(std::min<std::size_t>(mark.pos, source_.size()));
  }

  /// The keys that lead to the value being read.
  std::string path() const {
    std::string keys;
    for (const Open& level : open_) {
      if (!level.key) continue;
      if (!keys.empty()) keys += '.';
      keys.append(level.key->text, 0, 200);
    }
    return keys;
  }

  /// Why yaml-cpp's reading of a scalar is not what was meant; empty if it is.
  std::string misreading(const YAML::Mark& mark, std::string_view value, bool plain) const {
    std::string_view typed = from(mark);
    while (typed.starts_with('&') || typed.starts_with('!')) {
      const std::size_t next = typed.find_first_not_of(" \t\n", typed.find_first_of(" \t\n"));
      typed.remove_prefix(std::min(next, typed.size()));
    }
    if ((typed.starts_with('"') || typed.starts_with('\'')) && is_left_open(typed))
      return fmt::format("a quote opened on this line is not closed; add the closing {}", typed[0]);
    if (!is_utf8(value)) return R"(the escapes \_ and \N cannot be read; write \u00A0 or \u0085)";
    if (!plain) return {};
    if (value.starts_with(no_break_space) || value.starts_with("-\u00A0") ||
        value.find(":\u00A0") != std::string_view::npos) {
      return std::string(odd_space);
    }
    if (!typed.starts_with(value)) {
      if (mark.column + first_line(typed).size() >= wrapped_line) return {};
      return quote(value) +
             " runs on to the next line; check that line's indentation and its ': ', "
             "or put the text in quotes";
    }
    typed.remove_prefix(value.size());
    if (typed.starts_with(" #") && is_digit(char_at(typed, 2)) && is_letter(char_at(value, 0))) {
      return fmt::format(
          "# starts a comment, so the text would be only {}; put it in quotes, or "
          "put a space after the # of a comment",
          quote(value));
    }
    return {};
  }

  void begin_node(const YAML::Mark& mark, std::string_view tag) {
    if (root_) {
      diagnostics_.fail(at(mark), "",
                        "this is in a second document; remove the '---' above it, or move it to "
                        "a file of its own");
    }
    if (++values_ > 2 * limits::values)  // keys count too
      diagnostics_.fail(at(mark), "", too_many(limits::values, "values in one file"));
    constexpr std::string_view standard = "tag:yaml.org,2002:";
    if (is_one_of(tag, {"", "?", "!"})) return;
    if (tag.starts_with(standard) &&
        is_one_of(tag.substr(standard.size()), {"str", "int", "float", "seq", "map", "merge"})) {
      return;
    }
    diagnostics_.error(at(mark), path(),
                       fmt::format("the tag {} has no meaning here; remove it, or put text that "
                                   "starts with ! in quotes",
                                   quote(tag)));
  }

  void check_depth(const YAML::Mark& mark, std::size_t more) {
    if (open_.size() + more > limits::nesting) {
      diagnostics_.fail(at(mark), "", too_deep("lists and maps"));
    }
  }

  void open(Node::Kind kind, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
            YAML::EmitterStyle::value style) {
    begin_node(mark, tag);
    check_depth(mark, 1);
    open_.push_back({.node = std::make_shared<Node>(Node{.kind = kind, .where = at(mark)}),
                     .anchor = anchor,
                     .flow = style == YAML::EmitterStyle::Flow});
  }

  void close() {
    Open level = std::move(open_.back());
    open_.pop_back();
    if (level.split_number && level.spaced_comma) refuse_split(*level.split_number, path(), true);
    if (level.merge) merges_.push_back(std::move(*level.merge));
    add({level.node, level.values, level.depth}, level.anchor);
  }

  /// In brackets a comma ends a value. [0,5] and [1,2,3] are lists, but {a: 0,5}, [1,000] and
  /// [0,5, 1,5] show a comma that was meant to be inside a number.
  void note_comma(const YAML::Mark& mark, const std::string& value) {
    Open& level = open_.back();
    const std::string_view before = source_.substr(0, source_.size() - from(mark).size());
    if (before.ends_with(", ")) level.spaced_comma = true;
    if (!before.ends_with(',') || !is_digit(char_at(before, before.size() - 2))) return;
    if (!is_digit(char_at(value, 0)) || level.key) return;
    const Node& node = *level.node;
    if (node.kind == Node::Kind::map) {
      if (node.entries.empty()) return;
      level.split_number = make_scalar(node.entries.back().value->text + "," + value, at(mark));
      return;
    }
    if (node.items.empty()) return;
    const std::string& left = node.items.back()->text;
    if (left.find_first_not_of("+-0123456789") != std::string::npos) return;
    const NodePtr number = make_scalar(left + "," + value, at(mark));
    if (value[0] == '0' && is_digit(char_at(value, 1))) {
      refuse_split(*number, path(), true);
    } else if (!level.split_number && value.find('.') == std::string::npos) {
      level.split_number = number;
    }
  }

  void refuse_split(const Node& number, const std::string& key, bool in_list) {
    diagnostics_.error(
        number.where, key,
        fmt::format("the comma splits {} in two; {}{}", quote(number.text),
                    comma_advice(number.text),
                    in_list ? ", or put a space after every comma of the list" : ""));
  }

  void add(const Subtree& subtree, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = subtree;
    if (open_.empty()) {
      root_ = subtree.node;
      return;
    }
    Open& level = open_.back();
    level.depth = std::max(level.depth, subtree.depth + 1);
    if (level.node->kind == Node::Kind::list) {
      level.values += subtree.values;
      level.node->items.push_back(subtree.node);
    } else if (!level.key) {
      level.key = subtree.node;
    } else {
      level.values += subtree.values + extra_values(level.key->text);
      add_entry(level, subtree.node);
      level.key = nullptr;
      level.key_is_merge = false;
      level.split_number = nullptr;
    }
  }

  void add_entry(Open& level, const NodePtr& value) {
    const Node& key = *level.key;
    std::vector<Entry>& entries = level.node->entries;
    const bool bare = level.flow && value->kind == Node::Kind::null;
    if (key.kind != Node::Kind::scalar) {
      diagnostics_.error(key.where, "",
                         "a key is missing here, or is not text; write 'key: value', with quotes "
                         "around a key such as null");
    } else if (bare && level.split_number) {
      level.key = make_scalar(entries.back().key, key.where);
      refuse_split(*level.split_number, path(), false);
    } else if (value->kind == Node::Kind::null && key.text.find(':') != std::string::npos) {
      diagnostics_.error(key.where, "", quote(key.text) + " needs a space after the colon");
    } else if (const auto [first, fresh] = level.key_lines.emplace(key.text, key.where.line);
               !fresh) {
      diagnostics_.error(
          key.where, path(),
          fmt::format("this key is repeated, on line {} and line {}; {}", first->second,
                      key.where.line, level.key_is_merge ? "write <<: [*a, *b]" : "keep one"));
    } else if (level.key_is_merge) {
      add_merge(level, value);
    } else {
      entries.push_back({key.text, key.where, value});
    }
  }

  void add_merge(Open& level, const NodePtr& value) {
    std::vector<NodePtr> sources = value->items;
    if (value->kind != Node::Kind::list) sources = {value};
    for (const NodePtr& source : sources) {
      if (source->kind == Node::Kind::map) continue;
      diagnostics_.error(level.key->where, path(),
                         "only maps can be merged; write <<: *name, where &name marks a map");
    }
    level.merge = Merge{level.node, level.node->entries.size(), std::move(sources)};
  }

  const Text& text_;
  std::string_view source_;
  Diagnostics& diagnostics_;
  NodePtr root_;
  int document_start_ = -1;
  std::vector<Open> open_;
  std::unordered_map<YAML::anchor_t, Subtree> anchors_;
  std::vector<Merge> merges_;
  std::size_t values_ = 0;
  std::size_t alias_values_ = 0;
};

}  // namespace

NodePtr parse_yaml(const Text& text, Diagnostics& diagnostics) {
  std::istringstream stream(screened_yaml(text, diagnostics));
  TreeBuilder builder(text, stream.view(), diagnostics);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const std::size_t start = std::max(error.mark.pos - error.mark.column, 0);
    const std::string_view line =
        first_line(stream.view().substr(std::min(start, stream.view().size())));
    diagnostics.fail(text.at(std::max(error.mark.line, 0) + 1), "",
                     explain_yaml_error(error.msg, line));
  }
  return builder.finish();
}

}  // namespace hashrace::sim
