// s₂ for any delays: a sum over the three miners that a site's block may meet, taken whole or
// sampled. It is in the square of the delays' unit. docs/model.md derives it.
#pragma once

#include <span>
#include <vector>

#include "models/forks/curve.hpp"

namespace hashrace::models {

/// Entry a·sites + b of `delays` is for a's block to reach b. It takes sites⁴ steps, or sites³
/// under even ties.
std::vector<double> second_terms(std::span<const double> shares, std::span<const double> delays,
                                 Ties ties);

/// A site's Growth, but for `own`. It takes sites² steps.
Growth growth_of_site(std::size_t site, std::span<const double> shares,
                      std::span<const double> delays);

/// A site that was drawn by hash share.
struct Rival {
  std::size_t site = 0;
  std::span<const double> from;  ///< its block's delay to each site
  std::span<const double> to;    ///< each site's block's delay to it
  double mean_from = 0;          ///< by hash share
};

/// Estimates each site's s₂ from batches of triples. The batches must be independent.
class SecondTermSample {
 public:
  /// The hash shares by site, which must outlive this.
  SecondTermSample(std::span<const double> shares, Ties ties)
      : shares_(shares),
        ties_(ties),
        batch_(shares.size()),
        sums_(shares.size() + 1),
        squares_(sums_) {}

  /// The first two find blocks close in time to the site's, and the third decides among them.
  void add(const Rival& one, const Rival& other, const Rival& decider);
  void end_batch();

  /// One past the last site stands for their mean by hash share.
  double mean(std::size_t site) const { return sums_[site] / batches_; }
  /// It allows for rare triples that the sample lacks, by the `longest` delay.
  double error(std::size_t site, double longest) const;

 private:
  std::span<const double> shares_;
  Ties ties_;
  std::vector<double> batch_;
  double triples_ = 0;  ///< in the open batch
  double all_triples_ = 0;

  std::vector<double> sums_;
  std::vector<double> squares_;
  double batches_ = 0;
};

}  // namespace hashrace::models
