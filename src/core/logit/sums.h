#ifndef UNLISTED_LOGIT_SUMS_H
#define UNLISTED_LOGIT_SUMS_H

#include <functional>
#include <initializer_list>
#include <memory>
#include <vector>

#include "core/logit/block.h"
#include "core/optimize/context.h"

namespace unlisted {

// A term of a person's second derivative in the predictors a <= b: left(b) right(a), where `left`
// is `within` if both belong to one class and `across` if not. Null stands for zero. Membership
// logits come last, so one that is paired with a natural parameter is always on the left.
struct Product {
  const Columns* within;
  const Columns* across;
  const Columns* right;
};

// Sums over people, each weighted by the count, with derivatives by slot.
struct Sums {
  // `slopes` is rows by predictors.
  void add_gradient(const Block& block, const Columns& slopes);

  // Adds the products, and within each class the features' covariances times that class's column
  // of `covariance_weights`, unless it is null.
  void add_curvature(const Block& block, std::initializer_list<Product> products,
                     const Columns* covariance_weights);

  void add(const Sums& other);

  // The derivatives in the parameters.
  Vector parameter_gradient(const LogitModel& model) const;
  Matrix parameter_curvature(const LogitModel& model) const;

  double value = 0;
  double missed = 0;
  Vector gradient;   // empty until something is added
  Matrix curvature;  // likewise; only the lower triangle is kept
};

// Visits all records in blocks, on threads. The records alone decide how they are split into tasks,
// and the tasks are added in order, so the sums do not depend on the number of threads.
class Sweep {
 public:
  // `start` is the place of the block's first record.
  using Visit = std::function<void(Block& block, Index start, Sums& sums)>;

  Sweep(std::shared_ptr<const LogitModel> model, Context& context);
  Sweep(const Sweep& other) : Sweep(other.model_, other.context_) {}

  void set_model(std::shared_ptr<const LogitModel> model);

  Sums run(const Vector& theta, const Records& records, Moments moments, const Visit& visit);

  // On this thread and in order, for a visitor that keeps sums of its own.
  void run_in_order(const Vector& theta, const Records& records, Moments moments,
                    const std::function<void(Block& block)>& visit);

 private:
  Block& block(int worker);

  std::shared_ptr<const LogitModel> model_;
  Context& context_;
  std::vector<std::unique_ptr<Block>> blocks_;
};

}  // namespace unlisted

#endif
