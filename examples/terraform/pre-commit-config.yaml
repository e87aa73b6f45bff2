repos:
  - repo: https://github.com/verdict/verdict
    rev: main # 'pre-commit autoupdate --freeze' pins it
    hooks:
      - id: verdict
        args: [--strict]
