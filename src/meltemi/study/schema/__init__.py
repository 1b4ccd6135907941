"""The study file's schema, one module a part."""

from meltemi.study.schema.study import Study as Study
