#ifndef UNLISTED_SEARCH_FITTER_H
#define UNLISTED_SEARCH_FITTER_H

#include <memory>
#include <vector>

#include "core/optimize/refit.h"
#include "core/search/space.h"

namespace unlisted {

struct SearchSpec {
  Space space;
  Matrix starts;  // over the upper model's parameters; each model starts from its own part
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

// Fits sub-models of an upper model. Every fit starts afresh, so no result depends on the order of
// the fits or on the thread that made them.
class Fitter {
 public:
  Fitter(const SearchSpec& spec, Context& context) : spec_(&spec), context_(&context) {}
  virtual ~Fitter() = default;

  virtual std::unique_ptr<Fitter> clone() const = 0;
  virtual void set_counts(const Vector& counts) = 0;

  Candidate fit(const Model& model);

  // The number of a model's parameters, without fitting it, and what the criterion charges for one.
  Index rank(const Model& model) { return static_cast<Index>(columns(model).size()); }
  double penalty();

  // Can a model's terms cover each other's columns?
  virtual bool may_alias() const { return false; }

  // These describe the last fit.
  virtual Likelihood& likelihood() = 0;
  const Outcome& outcome() const { return outcome_; }
  // Its parameters as the upper model's: 0 for those left out, far below 0 for minus infinity.
  virtual Vector widen(const Vector& values) const = 0;

 protected:
  // Leaves the upper model's columns that earlier ones do not cover.
  virtual void drop_aliased(std::vector<int>& /*columns*/) {}

  // Makes likelihood() that of the columns, though it may fix some at minus infinity.
  virtual void select(const std::vector<int>& columns) = 0;

  // The selected model's part of the upper model's parameters.
  virtual Vector narrow(const Vector& wide) const = 0;

 private:
  std::vector<int> columns(const Model& model);

  const SearchSpec* spec_;
  Context* context_;
  Outcome outcome_;
};

// Searches run on as many threads as they are given fitters.
using Fitters = std::vector<std::unique_ptr<Fitter>>;

}  // namespace unlisted

#endif
