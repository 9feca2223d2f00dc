"""Prints the types of rustdoc's JSON, so that two spellings of one signature read the same."""

import re
from collections import Counter

# A generic parameter is marked while it is printed, and numbered once the whole line is known.
PARAMETER = re.compile(r"\$([\w']+)")


def variant(value):
    """The name and the data of a serialised Rust enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts):
    return f"<{', '.join(parts)}>" if parts else ""


def lifetime(name):
    return name if name == "'static" else "'_" if name in (None, "'_") else "$" + name


def number_parameters(head, *lists):
    """Renames generic parameters by their first appearance, and elides lifetimes used once."""
    uses = Counter(PARAMETER.findall(" ".join([head, *(text for texts in lists for text in sorted(texts))])))
    lifetimes = [name for name in uses if name[0] == "'" and uses[name] > 1]
    types = [name for name in uses if name[0] != "'"]
    names = {name: f"'{index}" for index, name in enumerate(lifetimes)}
    names |= {name: f"T{index}" for index, name in enumerate(types)}

    def rename(text):
        return PARAMETER.sub(lambda found: names.get(found[1], "'_"), text).replace("&'_ ", "&")

    return rename(head), *(frozenset(map(rename, texts)) for texts in lists)


class Printer:
    """Prints with `name_of` for paths, within the impl of `self_type` and some generic scopes."""

    def __init__(self, name_of, *generics, self_type=None):
        self.name_of = name_of
        self.generics = generics
        self.self_type = self_type
        self.parameters = [parameter for scope in generics for parameter in scope["params"]]

    def within(self, generics):
        return Printer(self.name_of, *self.generics, generics, self_type=self.self_type)

    def type(self, value):
        match variant(value):
            case "resolved_path", path:
                return self.path(path)
            case "generic", "Self":
                return self.type(self.self_type) if self.self_type else "Self"
            case "generic", name:
                return "$" + name
            case "primitive", name:
                return name
            case "tuple", members:
                return f"({', '.join(map(self.type, members))}{',' * (len(members) == 1)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {self.constant(array['len'])}]"
            case "borrowed_ref", to:
                return f"&{lifetime(to['lifetime'])} {'mut ' * to['is_mutable']}{self.type(to['type'])}"
            case "impl_trait", bounds:
                return "impl " + " + ".join(self.bounds(bounds))
            case "dyn_trait", dyn:
                return "dyn " + " + ".join(sorted(self.path(each["trait"]) for each in dyn["traits"]))
            case "function_pointer", pointer:
                return "fn" + self.call(pointer["sig"])
            case "qualified_path", path:
                return f"{self.type(path['self_type'])}::{path['name']}{self.arguments(path['args'])}"
        raise ValueError(f"unknown kind of type: {value}")

    def path(self, path):
        return self.name_of(path["id"]) + self.arguments(path["args"])

    def constant(self, expression):
        return "$" * any(each["name"] == expression for each in self.parameters) + expression

    def term(self, value):
        match variant(value):
            case "lifetime", name:
                return lifetime(name)
            case "type", inner:
                return self.type(inner)
            case "const" | "constant", constant:
                return self.constant(constant["expr"])
        raise ValueError(f"unknown kind of argument: {value}")

    def arguments(self, arguments):
        if not arguments:
            return ""
        kind, inner = variant(arguments)
        if kind == "parenthesized":
            return f"({', '.join(map(self.type, inner['inputs']))}){self.result(inner['output'])}"
        return angled([*map(self.term, inner["args"]), *sorted(map(self.constraint, inner["constraints"]))])

    def constraint(self, constraint):
        kind, value = variant(constraint["binding"])
        if kind == "equality":
            return f"{constraint['name']} = {self.term(value)}"
        return f"{constraint['name']}: {' + '.join(self.bounds(value))}"

    def result(self, output):
        return f" -> {self.type(output)}" if output else ""

    def call(self, signature):
        inputs = ("self: " * (name == "self") + self.type(value) for name, value in signature["inputs"])
        return f"({', '.join(inputs)}){self.result(signature['output'])}"

    def bound(self, bound):
        match variant(bound):
            case "trait_bound", inner:
                return "?" * (inner["modifier"] == "maybe") + self.path(inner["trait"])
            case "outlives", name:
                return lifetime(name)
            case "use", captured:
                names = (variant(each)[1] for each in captured)
                return f"use<{', '.join(name if name == 'Self' else lifetime(name) for name in names)}>"
        raise ValueError(f"unknown kind of bound: {bound}")

    def bounds(self, bounds):
        return sorted(map(self.bound, bounds))

    def declared(self, generics, lifetimes=True):
        """The parameters that a user can write between angle brackets, in their order."""
        parts = []
        for parameter in generics["params"]:
            name = "$" + parameter["name"]
            match variant(parameter["kind"]):
                case "lifetime", _ if lifetimes:
                    parts.append(name)
                case "type", inner if not inner["is_synthetic"]:
                    parts.append(name + (f" = {self.type(inner['default'])}" if inner["default"] else ""))
                case "const", inner:
                    default = f" = {inner['default']}" if inner["default"] else ""
                    parts.append(f"const {name}: {self.type(inner['type'])}{default}")
        return angled(parts)

    def predicates(self):
        """Every bound in scope, whether written inline or after `where`."""
        found = set()
        for parameter in self.parameters:
            name = "$" + parameter["name"]
            match variant(parameter["kind"]):
                case "lifetime", inner:
                    found |= {f"{name}: {lifetime(other)}" for other in inner["outlives"]}
                case "type", inner if not inner["is_synthetic"]:
                    found |= {f"{name}: {bound}" for bound in self.bounds(inner["bounds"])}
        for predicate in (each for scope in self.generics for each in scope["where_predicates"]):
            match variant(predicate):
                case "bound_predicate", inner:
                    found |= {f"{self.type(inner['type'])}: {bound}" for bound in self.bounds(inner["bounds"])}
                case "lifetime_predicate", inner:
                    found |= {f"${inner['lifetime']}: {lifetime(other)}" for other in inner["outlives"]}
                case _:
                    raise ValueError(f"unknown kind of predicate: {predicate}")
        return {plain for predicate in found for plain in self.without_private_fields(predicate)}

    def without_private_fields(self, predicate):
        """defmt's derive bounds the type of every field. Only the parameters in it concern a user."""
        subject, _, bound = predicate.rpartition(": ")
        if not bound.startswith("defmt::"):
            return [predicate]
        types = {each["name"] for each in self.parameters if "type" in each["kind"]}
        return [f"{used[0]}: {bound}" for used in re.finditer(r"\$(\w+)(::\w+)?", subject) if used[1] in types]
