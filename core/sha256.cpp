#include "core/sha256.hpp"

#include <openssl/evp.h>

#include <stdexcept>

namespace hashrace::core {
namespace {

void require_success(int status) {
  if (status != 1) throw std::runtime_error("OpenSSL could not compute SHA-256");
}

/// Fetched once: EVP_sha256() would look the algorithm up again for every hash.
const EVP_MD* algorithm() {
  static const EVP_MD* const fetched = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  return fetched;
}

/// Ends the first hash in `context`, and hashes the result again.
Hash finish_twice(EVP_MD_CTX* context, std::span<const std::uint8_t> rest) {
  Hash hash;
  require_success(EVP_DigestUpdate(context, rest.data(), rest.size()));
  require_success(EVP_DigestFinal_ex(context, hash.data(), nullptr));
  require_success(EVP_DigestInit_ex(context, algorithm(), nullptr));
  require_success(EVP_DigestUpdate(context, hash.data(), hash.size()));
  require_success(EVP_DigestFinal_ex(context, hash.data(), nullptr));
  return hash;
}

}  // namespace

Hash double_sha256(std::span<const std::uint8_t> bytes) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(),
                                                                   EVP_MD_CTX_free);
  require_success(context ? EVP_DigestInit_ex(context.get(), algorithm(), nullptr) : 0);
  return finish_twice(context.get(), bytes);
}

Hash double_sha256(std::string_view text) {
  return double_sha256({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

PrefixHasher::PrefixHasher(std::span<const std::uint8_t> prefix)
    : midstate_(EVP_MD_CTX_new(), EVP_MD_CTX_free), work_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  require_success(midstate_ && work_ ? EVP_DigestInit_ex(midstate_.get(), algorithm(), nullptr)
                                     : 0);
  require_success(EVP_DigestUpdate(midstate_.get(), prefix.data(), prefix.size()));
}

Hash PrefixHasher::double_sha256(std::span<const std::uint8_t> suffix) {
  require_success(EVP_MD_CTX_copy_ex(work_.get(), midstate_.get()));
  return finish_twice(work_.get(), suffix);
}

}  // namespace hashrace::core
