#include "models/forks/second_term.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace hashrace::models {
namespace {

/// max(x, 0), in a form that needs no branch.
double positive(double x) { return (x + std::abs(x)) / 2; }
double lesser(double x, double y) { return x < y ? x : y; }
double half_square(double x) { return x * x / 2; }

/// The area of the gaps with g < a, h < b and g + h < c.
double area(double a, double b, double c) {
  return half_square(positive(c)) - half_square(positive(c - a)) - half_square(positive(c - b)) +
         half_square(positive(c - a - b));
}

/// w: the gaps at which the later of two rival blocks reaches a third miner first.
double lead(double between, double earlier_to_third, double later_to_third) {
  return lesser(positive(earlier_to_third - later_to_third), between);
}

/// What the finders are charged, in the order of their finds.
struct Charges {
  double p = 0;
  double q = 0;
  double r = 0;
};

/// One short gap: what its density takes away, and what the decider's own fate adds. `edge` is how
/// much sooner than the mean the decider's blocks arrive.
Charges pair_charges(double pq, double pm, double qm, double edge) {
  const double w = lead(pq, pm, qm);
  return {edge * w - half_square(w), edge * (pq - w) - half_square(pq) + half_square(w)};
}

/// Two short gaps, with the delays among the three finders.
class Triple {
 public:
  Triple(double pq, double qr, double pr)
      : pq_(pq),
        qr_(qr),
        pr_(pr),
        all_apart_(area(pq, qr, pr)),
        r_heard_q_first_(area(lead(pq, pr, qr), qr, pr)) {}

  /// From each finder's delay to the decider. These are f(g, h) − f(g, ∞) − f(∞, h), integrated.
  Charges charges(double pm, double qm, double rm) const {
    const double r_leads_q = lead(qr_, qm, rm);
    const double q_leads_p = lead(pq_, pm, qm);
    const double r_wins = area(pq_, r_leads_q, lesser(pm - rm, pr_));
    const double q_wins = area(q_leads_p, qr_, pr_) - area(q_leads_p, r_leads_q, pr_);
    const double beyond = pr_ - pq_;  // there q built on p, and r has heard of neither
    const double r_blind =
        half_square(positive(beyond)) - half_square(positive(beyond - r_leads_q));
    return {q_wins + r_wins - r_heard_q_first_,
            r_heard_q_first_ - q_wins - pq_ * r_leads_q - r_blind,
            all_apart_ - r_wins - pq_ * (qr_ - r_leads_q) + r_blind};
  }

 private:
  double pq_;
  double qr_;
  double pr_;
  double all_apart_;        ///< the area in which none has heard of another
  double r_heard_q_first_;  ///< the part of it in which r would hear of q before p
};

/// Under even ties nobody's view decides. This is for each finder of a pair.
double even_pair_charge(double pq) { return -half_square(pq) / 2; }

Charges even_charges(double pq, double qr, double pr) {
  const double all_apart = area(pq, qr, pr);
  const double p_unheard = half_square(pr) - half_square(positive(pr - pq));  // by q and by r
  const double r_blind = half_square(pr) - half_square(positive(pr - qr));
  const double outer = all_apart / 6 - pq * qr / 2;
  return {outer + p_unheard / 2, 2 * all_apart / 3 - (p_unheard + r_blind) / 2,
          outer + r_blind / 2};
}

std::vector<double> even_second_terms(std::span<const double> shares,
                                      std::span<const double> delays) {
  const std::size_t sites = shares.size();
  std::vector<double> terms(sites);
  for (std::size_t p = 0; p < sites; ++p) {
    for (std::size_t q = 0; q < sites; ++q) {
      const double pq = delays[p * sites + q];
      terms[p] += shares[q] * even_pair_charge(pq);
      terms[q] += shares[p] * even_pair_charge(pq);
      for (std::size_t r = 0; r < sites; ++r) {
        const Charges three = even_charges(pq, delays[q * sites + r], delays[p * sites + r]);
        terms[p] += shares[q] * shares[r] * three.p;
        terms[q] += shares[p] * shares[r] * three.q;
        terms[r] += shares[p] * shares[q] * three.r;
      }
    }
  }
  return terms;
}

}  // namespace

std::vector<double> second_terms(std::span<const double> shares, std::span<const double> delays,
                                 Ties ties) {
  if (ties == Ties::even) return even_second_terms(shares, delays);
  const std::size_t sites = shares.size();
  const auto from = [&](std::size_t site) { return delays.subspan(site * sites, sites); };
  std::vector<double> edges(sites);
  for (std::size_t m = 0; m < sites; ++m)
    edges[m] = -std::inner_product(shares.begin(), shares.end(), from(m).begin(), 0.0);
  const double mean = std::inner_product(shares.begin(), shares.end(), edges.begin(), 0.0);
  for (double& edge : edges) edge -= mean;

  const auto over_deciders = [&](const auto& charges_at) {
    Charges sum;
    for (std::size_t m = 0; m < sites; ++m) {
      const auto [p, q, r] = charges_at(m);
      sum = {sum.p + shares[m] * p, sum.q + shares[m] * q, sum.r + shares[m] * r};
    }
    return sum;
  };
  std::vector<double> terms(sites);
  for (std::size_t p = 0; p < sites; ++p) {
    for (std::size_t q = 0; q < sites; ++q) {
      const auto from_p = from(p);
      const auto from_q = from(q);
      const Charges pair = over_deciders(
          [&](std::size_t m) { return pair_charges(from_p[q], from_p[m], from_q[m], edges[m]); });
      terms[p] += shares[q] * pair.p;
      terms[q] += shares[p] * pair.q;
      for (std::size_t r = 0; r < sites; ++r) {
        const auto from_r = from(r);
        const Triple triple(from_p[q], from_q[r], from_p[r]);
        const Charges three = over_deciders(
            [&](std::size_t m) { return triple.charges(from_p[m], from_q[m], from_r[m]); });
        terms[p] += shares[q] * shares[r] * three.p;
        terms[q] += shares[p] * shares[r] * three.q;
        terms[r] += shares[p] * shares[q] * three.r;
      }
    }
  }
  return terms;
}

Growth growth_of_site(std::size_t site, std::span<const double> shares,
                      std::span<const double> delays) {
  const auto d = [&](std::size_t from, std::size_t to) {
    return delays[from * shares.size() + to];
  };
  const auto total = [](const Charges& each) { return each.p + each.q + each.r; };
  Growth growth;
  for (std::size_t a = 0; a < shares.size(); ++a) {
    const double to_a = d(site, a);
    const double from_a = d(a, site);
    growth.all_first += shares[a] * (to_a + from_a);
    growth.all_last -= shares[a] * half_square(to_a + from_a);
    for (std::size_t b = 0; b < shares.size(); ++b) {
      const double to_b = d(site, b);
      const double from_b = d(b, site);
      const double ab = d(a, b);
      // The site finds the first, the second or the third of three blocks, and decides.
      const Charges first = Triple(to_a, ab, to_b).charges(0, from_a, from_b);
      const Charges second = Triple(from_a, to_b, ab).charges(from_a, 0, from_b);
      const Charges third = Triple(ab, from_b, from_a).charges(from_a, from_b, 0);
      // Or it finds one of two, or two of three, and b decides.
      const Charges before = Triple(0, to_a, to_a).charges(to_b, to_b, ab);
      const Charges around = Triple(to_a, from_a, 0).charges(to_b, ab, to_b);
      const double pairs =
          pair_charges(to_a, to_b, ab, -from_b).p + pair_charges(from_a, ab, to_b, -from_b).q;
      const double weight = shares[a] * shares[b];
      growth.own_second += weight * (first.p + second.q + third.r + before.p + before.q + around.p +
                                     around.r + pairs);
      growth.all_second += weight * (total(first) + total(second) + total(third) - half_square(ab) -
                                     half_square(to_a) - half_square(from_a));
    }
  }
  return growth;
}

void SecondTermSample::add(const Rival& one, const Rival& other, const Rival& decider) {
  const double between = one.from[other.site];
  ++triples_;
  if (ties_ == Ties::even) {
    for (std::size_t i = 0; i < batch_.size(); ++i) {
      batch_[i] += even_pair_charge(one.to[i]) + even_pair_charge(one.from[i]) +
                   even_charges(one.to[i], between, other.to[i]).p +
                   even_charges(one.from[i], other.to[i], between).q +
                   even_charges(between, other.from[i], one.from[i]).r;
    }
    return;
  }
  const double one_m = one.from[decider.site];
  const double other_m = other.from[decider.site];
  const double edge =
      other.mean_from - decider.mean_from;  // in a pair, `other` stands for the mean
  for (std::size_t i = 0; i < batch_.size(); ++i) {
    const double own_m = decider.to[i];
    batch_[i] += pair_charges(one.to[i], own_m, one_m, edge).p +
                 pair_charges(one.from[i], one_m, own_m, edge).q +
                 Triple(one.to[i], between, other.to[i]).charges(own_m, one_m, other_m).p +
                 Triple(one.from[i], other.to[i], between).charges(one_m, own_m, other_m).q +
                 Triple(between, other.from[i], one.from[i]).charges(one_m, other_m, own_m).r;
  }
}

void SecondTermSample::end_batch() {
  const auto count = [&](std::size_t site, double sum) {
    sums_[site] += sum / triples_;
    squares_[site] += sum / triples_ * sum / triples_;
  };
  for (std::size_t site = 0; site < batch_.size(); ++site) count(site, batch_[site]);
  count(batch_.size(), std::inner_product(batch_.begin(), batch_.end(), shares_.begin(), 0.0));
  std::ranges::fill(batch_, 0.0);
  all_triples_ += std::exchange(triples_, 0);

  ++batches_;
}

double SecondTermSample::error(std::size_t site, double longest) const {
  const double spread = std::max(0.0, squares_[site] / batches_ - mean(site) * mean(site));
  return std::hypot(std::sqrt(spread / (batches_ - 1)), half_square(longest) / all_triples_);
}

}  // namespace hashrace::models
