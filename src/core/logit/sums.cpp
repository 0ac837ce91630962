#include "core/logit/sums.h"

#include <algorithm>
#include <utility>

#include "core/simd/kernels.h"

namespace unlisted {
namespace {

constexpr Index kBlocksPerTask = 16;  // at least, to pay for a thread
constexpr Index kMostTasks = 64;
constexpr Index kMostStored = Index{1} << 23;  // doubles, in the curvatures of all tasks

// The covariate column of each slot.
std::vector<const double*> slot_columns(const Block& block) {
  std::vector<const double*> columns;
  columns.reserve(block.model.slots());
  for (const Predictor& predictor : block.model.predictors) {
    for (const int column : predictor.columns) columns.push_back(block.x.col(column).data());
  }
  return columns;
}

Index width(const Predictor& predictor) { return static_cast<Index>(predictor.columns.size()); }

}  // namespace

void Sums::add_gradient(const Block& block, const Columns& slopes) {
  if (gradient.size() == 0) gradient.setZero(block.model.slots());
  const std::vector<const double*> columns = slot_columns(block);
  for (Index a = 0; a < slopes.cols(); ++a) {
    const Predictor& predictor = block.model.predictors[a];
    add_weighted_dots(block.count.data(), slopes.col(a).data(), &columns[predictor.first_slot],
                      width(predictor), block.rows, &gradient[predictor.first_slot]);
  }
}

void Sums::add_curvature(const Block& block, std::initializer_list<Product> products,
                         const Columns* covariance_weights) {
  const LogitModel& model = block.model;
  if (curvature.size() == 0) curvature.setZero(model.slots(), model.slots());
  const std::vector<const double*> columns = slot_columns(block);
  const auto predictors = static_cast<Index>(model.predictors.size());
  Column weight(block.rows);
  for (Index a = 0; a < predictors; ++a) {
    const Predictor& first = model.predictors[a];
    for (Index b = a; b < predictors; ++b) {
      const Predictor& second = model.predictors[b];
      const bool same_class = first.latent_class == second.latent_class;
      weight.setZero();
      for (const Product& product : products) {
        const Columns* left = same_class ? product.within : product.across;
        if (left != nullptr) weight += left->col(b) * product.right->col(a);
      }
      if (same_class && covariance_weights != nullptr && first.feature != Predictor::kMembership &&
          second.feature != Predictor::kMembership) {
        const int pair = model.pair_of(first.feature, second.feature);
        if (pair >= 0) block.add_covariance(first.latent_class, pair, *covariance_weights, weight);
      }
      weight *= block.count;
      for (Index slot = first.first_slot; slot < first.first_slot + width(first); ++slot) {
        add_weighted_dots(weight.data(), columns[slot], &columns[second.first_slot], width(second),
                          block.rows, &curvature(second.first_slot, slot));
      }
    }
  }
}

void Sums::add(const Sums& other) {
  value += other.value;
  missed += other.missed;
  gradient += other.gradient;
  curvature += other.curvature;
}

Vector Sums::parameter_gradient(const LogitModel& model) const {
  if (gradient.size() == 0) return Vector::Zero(model.parameters());
  return model.jacobian.transpose() * gradient;
}

Matrix Sums::parameter_curvature(const LogitModel& model) const {
  if (curvature.size() == 0) return Matrix::Zero(model.parameters(), model.parameters());
  const Matrix whole = curvature.selfadjointView<Eigen::Lower>();
  const Matrix carried = model.jacobian.transpose() * (whole * model.jacobian);
  return carried.selfadjointView<Eigen::Lower>();
}

Sweep::Sweep(std::shared_ptr<const LogitModel> model, Context& context)
    : model_(std::move(model)), context_(context), blocks_(context.threads()) {}

void Sweep::set_model(std::shared_ptr<const LogitModel> model) {
  for (std::unique_ptr<Block>& own : blocks_) own.reset();
  model_ = std::move(model);
}

Block& Sweep::block(int worker) {
  if (!blocks_[worker]) blocks_[worker] = std::make_unique<Block>(*model_);
  return *blocks_[worker];
}

Sums Sweep::run(const Vector& theta, const Records& records, Moments moments, const Visit& visit) {
  const Coefficients at(*model_, theta);
  const auto size = static_cast<Index>(records.size());
  const Index blocks = (size + Block::kRows - 1) / Block::kRows;
  const Index affordable = kMostStored / (model_->slots() * model_->slots() + 1);
  const Index tasks =
      std::clamp<Index>(std::min(blocks / kBlocksPerTask, affordable), 1, kMostTasks);
  std::vector<Sums> sums(tasks);
  context_.parallel_for(tasks, [&](std::ptrdiff_t task, int worker) {
    Block& own = block(worker);
    for (Index i = blocks * task / tasks; i < blocks * (task + 1) / tasks; ++i) {
      context_.check();
      const Index start = i * Block::kRows;
      own.evaluate(at, &records[start], std::min(Block::kRows, size - start), moments);
      visit(own, start, sums[task]);
    }
  });
  for (Index task = 1; task < tasks; ++task) sums[0].add(sums[task]);
  return std::move(sums[0]);
}

void Sweep::run_in_order(const Vector& theta, const Records& records, Moments moments,
                         const std::function<void(Block& block)>& visit) {
  const Coefficients at(*model_, theta);
  const auto size = static_cast<Index>(records.size());
  for (Index start = 0; start < size; start += Block::kRows) {
    context_.check();
    block(0).evaluate(at, &records[start], std::min(Block::kRows, size - start), moments);
    visit(block(0));
  }
}

}  // namespace unlisted
