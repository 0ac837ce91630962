#ifndef UNLISTED_TABLE_SEARCH_H
#define UNLISTED_TABLE_SEARCH_H

#include <vector>

#include "core/optimize/refit.h"
#include "core/table/likelihood.h"
#include "core/table/space.h"

namespace unlisted {

struct SearchSpec {
  Space space;
  Matrix starts;  // over the upper model's columns; each model starts from its own rows
  Control control;
  bool bic = true;  // or else AIC
};

struct Candidate {
  Model model;
  double value = -kInfinity;
  double missed = kNaN;
  Index rank = 0;
  Status status = Status::kFailed;
  double criterion = kInfinity;  // up to a constant; infinite unless the size is estimable
};

// Fits sub-models of a table's design. Every fit starts afresh, so no result depends on the order
// of the fits or on the thread that made them.
class ModelFitter {
 public:
  ModelFitter(const TableLikelihood& upper, const SearchSpec& spec, Context& context);

  void set_counts(const Vector& counts);
  Candidate fit(const Model& model);

  // These describe the last fit.
  TableLikelihood& likelihood() { return likelihood_; }
  const Outcome& outcome() const { return outcome_; }
  // Its parameters as the upper model's: 0 for those left out, far below 0 for minus infinity.
  Vector widen(const Vector& values) const;

 private:
  void select(const Model& model);

  TableLikelihood likelihood_;
  const SearchSpec* spec_;
  Context* context_;
  std::vector<bool> empty_;  // by column: a corner on some list that nobody can be in
  std::vector<int> columns_, emptied_;
  Outcome outcome_;
};

// These run on as many threads as they are given fitters.

std::vector<Candidate> fit_models(std::vector<ModelFitter>& fitters,
                                  const std::vector<Model>& models, Context& context);

// Moves to the best neighbour until none is better. Returns every model that it fitted.
std::vector<Candidate> stepwise(std::vector<ModelFitter>& fitters, const Space& space,
                                const Model& start, Context& context);

}  // namespace unlisted

#endif
