// A plug-in that keeps clang-tidy's checks out of system headers. It reports nothing there anyway,
// yet walking Boost and the standard library would take most of its time.
#include <clang-tidy/ClangTidyCheck.h>
#include <clang-tidy/ClangTidyModule.h>
#include <clang-tidy/ClangTidyModuleRegistry.h>

namespace {

namespace tidy = clang::tidy;
using clang::ast_matchers::MatchFinder;

/// The whole file is matched first, so the walk that follows has the scope that is set here.
class OwnCode : public tidy::ClangTidyCheck {
 public:
  using ClangTidyCheck::ClangTidyCheck;

  void registerMatchers(MatchFinder* finder) override {
    finder->addMatcher(clang::ast_matchers::translationUnitDecl(), this);
  }

  void check(const MatchFinder::MatchResult& match) override {
    std::vector<clang::Decl*> ours;
    for (clang::Decl* declaration : match.Context->getTranslationUnitDecl()->decls()) {
      const clang::SourceLocation place = declaration->getLocation();
      if (place.isValid() && !match.SourceManager->isInSystemHeader(place)) {
        ours.push_back(declaration);
      }
    }
    match.Context->setTraversalScope(ours);
  }
};

class Module : public tidy::ClangTidyModule {
 public:
  void addCheckFactories(tidy::ClangTidyCheckFactories& factories) override {
    factories.registerCheck<OwnCode>("hashrace-own-code");
  }
};

const tidy::ClangTidyModuleRegistry::Add<Module> entry("hashrace", "Skips system headers.");

}  // namespace
