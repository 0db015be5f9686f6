// An answer is made of fields. Only these functions turn a field into words, and a phrase remembers
// what it quotes, so that tests/mixtures can hold each sentence to the JSON result.
#pragma once

#include <fmt/format.h>

#include "sim/show/field.hpp"

namespace hashrace::sim {

struct Quote {
  enum class Kind {
    number,
    text,
    judgement,  ///< fixed words that the field bears out
    point,      ///< the label of a point of a sweep
    least,      ///< these two of all points, and of all items where the path has a `*`
    most,
    tally,  ///< of the points at which the field is `equal_to`
  };

  Kind kind;
  std::string text;
  Field field;
  Json equal_to;
};

struct Phrase {
  Phrase() = default;
  /// Words that quote nothing.
  Phrase(const char* words) : text(words) {}  // NOLINT(google-explicit-constructor)
  explicit Phrase(std::string_view words) : text(words) {}
  Phrase(Quote::Kind kind, std::string words, Field field, Json equal_to = {});

  bool empty() const { return text.empty(); }
  /// Appends a sentence, after a space.
  Phrase& then(const Phrase& next);

  std::string text;
  std::vector<Quote> quotes;  ///< in the order of the text
};

/// Each `{}` takes a phrase, or words that quote nothing.
template <class... Parts>
Phrase phrase(std::string_view form, const Parts&... parts) {
  const std::array all{Phrase(parts)...};
  Phrase whole(std::apply(
      [&](auto&... each) { return fmt::format(fmt::runtime(form), each.text...); }, all));
  for (const Phrase& part : all) std::ranges::copy(part.quotes, std::back_inserter(whole.quotes));
  return whole;
}

/// "a", "a and b", "a, b and c".
Phrase listed(std::span<const Phrase> parts);

/// The unit of a difference between two fractions, which "%" would make look like a ratio.
inline constexpr std::string_view percentage_points = "percentage points";

/// Each of these gives an estimate with its interval, and a wide band with its ends.
Phrase as_number(const Field& field, int digits = 4);
Phrase as_percent(const Field& field, int digits = 4);
Phrase as_signed_percent(const Field& field);
Phrase as_time(const Field& field, int digits = 3);
/// With a measure's unit after it.
Phrase as_amount(const Field& field, std::string_view unit);
/// "1 block", "1,000 blocks".
Phrase as_count(const Field& field, std::string_view noun);
Phrase as_text(const Field& field);
/// Such as "p = 0.031".
Phrase as_p_value(const Field& field);

/// Fixed words that the field bears out. tests/mixtures/sentences.cpp has what each of them
/// requires.
inline Phrase as_words(const Field& field, std::string_view words) {
  return {Quote::Kind::judgement, std::string(words), field};
}

/// The words for an interval or a band that is above zero, below it, or neither.
Phrase by_sign(const Field& field, std::string_view above, std::string_view below,
               std::string_view unclear);

}  // namespace hashrace::sim
