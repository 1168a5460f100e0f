"""JSON Schemas of the instance and plan formats, made from the records that read them."""

from typing import Any, Literal

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from matheur.instance import AnyInstance
from matheur.plan import Plan

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum"}


class _Generator(GenerateJsonSchema):
    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return {"anyOf": [self.generate_inner(form) for form in schema["choices"].values()]}

    def dict_schema(self, schema: Any) -> JsonSchemaValue:
        made = super().dict_schema(schema)
        return made | {"additionalProperties": _or_null(made["additionalProperties"])}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        return _or_null(super().default_schema(schema))  # null stands for the default

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        # A bound that narrows another one comes out under pydantic's own name.
        made = super().generate_inner(schema)
        return {_BOUNDS.get(key, key): value for key, value in made.items()}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _or_null(schema: JsonSchemaValue) -> JsonSchemaValue:
    default = {"default": schema.pop("default")} if "default" in schema else {}
    forms = schema["anyOf"] if schema.keys() == {"anyOf"} else [schema]
    return {
        "anyOf": [*(form for form in forms if form != {"type": "null"}), {"type": "null"}]
    } | default


def json_schema(kind: Literal["instance", "plan"]) -> dict[str, Any]:
    """Return the schema. It covers each value by itself, not the rules between values."""
    adapter: TypeAdapter[Any] = TypeAdapter(Plan if kind == "plan" else AnyInstance)
    schema = adapter.json_schema(schema_generator=_Generator)
    for name in ("Instance", "TruckloadInstance") if kind == "instance" else ():
        schema["$defs"][name]["properties"]["$schema"] = {"type": "string"}
    return {"$schema": _Generator.schema_dialect, **schema, "title": f"matheur {kind}"}
