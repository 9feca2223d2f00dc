"""Lists a crate's public API from rustdoc's JSON, and finds what a later listing has broken.

A line reads `HEAD | needs A ; B | gives C ; D`. The head must stay as it is. What it needs of its user,
such as bounds and required methods, may only shrink. What it gives, such as traits, may only grow.
"""

import re
from collections import defaultdict
from typing import NamedTuple

from signature import Printer, number_parameters, variant

# Stable Rust cannot name these, and they come and go with the compiler.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "TrivialClone"}
# The standard library's names are printed bare, but for these, which it has more than once.
AMBIGUOUS = {"Error", "Result", "Write", "Iter", "IntoIter"}
SEALED = "{sealed}"


class Line(NamedTuple):
    head: str
    needs: frozenset = frozenset()
    gives: frozenset = frozenset()

    def __str__(self):
        lists = (("needs", self.needs), ("gives", self.gives))
        return " | ".join([self.head, *(f"{name} {' ; '.join(sorted(texts))}" for name, texts in lists if texts)])

    @classmethod
    def parse(cls, text):
        head, *lists = text.split(" | ")
        named = (each.split(" ", 1) for each in lists)
        return cls(head, **{name: frozenset(texts.split(" ; ")) for name, texts in named})


def broken(old, new):
    """Each line of `old` that `new` does not honour, with the lines of `new` that have its head."""
    by_head = defaultdict(list)
    for line in new:
        by_head[line.head].append(line)
    for line in old:
        usable = [each.gives for each in by_head[line.head] if each.needs <= line.needs]
        lost = line.gives.difference(*usable)
        if lost or not usable:
            yield line._replace(gives=lost), by_head[line.head]


class Api:
    """One crate. An item with several public paths goes by the one that `released` gave it."""

    def __init__(self, crate, released=()):
        self.index = {int(key): item for key, item in crate["index"].items()}
        self.summaries = {int(key): summary for key, summary in crate["paths"].items()}
        self.paths = defaultdict(set)
        self.crates = set()
        self.find_paths(crate["root"], "", ())
        known = {line.head.split()[2] for line in released if line.head.startswith("pub ") and " = " not in line.head}
        self.names = {key: min(paths & known or paths) for key, paths in self.paths.items()}

    def find_paths(self, parent, prefix, ancestors):
        _, inner = variant(self.index[parent]["inner"])
        for key in inner.get("items", inner.get("variants")):
            name = self.index[key]["name"]
            kind, use = variant(self.index[key]["inner"])
            if kind == "use" and use["is_glob"]:
                self.find_paths(use["id"], prefix, ancestors)
                continue
            if kind == "use":
                key, name = use["id"], use["name"]
            self.paths[key].add(prefix + name)
            if self.kind(key) == "module" and key in self.index and key not in ancestors:
                self.find_paths(key, f"{prefix}{name}::", (*ancestors, key))

    def kind(self, key):
        return variant(self.index[key]["inner"])[0] if key in self.index else self.summaries[key]["kind"]

    def is_local(self, key):
        return (self.index.get(key) or self.summaries.get(key) or {"crate_id": 0})["crate_id"] == 0

    def name_of(self, key):
        if self.is_local(key):
            return self.names.get(key, SEALED)
        # Other crates move their private modules too, so only the top one is kept.
        crate, *modules, name = self.summaries[key]["path"]
        if crate in ("core", "alloc", "std"):
            return f"{modules[0]}::{name}" if name in AMBIGUOUS and modules[0] != "result" else name
        self.crates.add(crate)
        return "::".join([crate, *modules[:1], name])

    def lines(self):
        merged = defaultdict(frozenset)
        for fact in self.facts():
            line = Line(*number_parameters(*fact))
            relaxed = {bound for bound in line.needs if bound.endswith(": ?Sized")}
            merged[line.head, line.needs - relaxed] |= line.gives | relaxed
        return {Line(head, needs, gives) for (head, needs), gives in merged.items()}

    def facts(self):
        for key, paths in self.paths.items():
            name, kind = self.name_of(key), self.kind(key)
            for path in paths:
                same = path == name or kind == "module"
                yield Line(f"pub {kind} {path}" + ("" if same else f" = {name}"))
            if self.is_local(key):
                yield from self.item(name, self.index[key], Printer(self.name_of))
        for item in self.index.values():
            if "impl" in item["inner"] and item["crate_id"] == 0:
                yield from self.impl(item["inner"]["impl"])

    def item(self, name, item, printer):
        kind, inner = variant(item["inner"])
        if kind in ("module", "macro"):
            return
        if "generics" in inner:
            printer = printer.within(inner["generics"])
            name += printer.declared(inner["generics"], lifetimes=kind != "function")
        needs = printer.predicates()
        match kind:
            case "function":
                header = inner["header"]
                head = f"{name}: {'async ' * header['is_async']}fn{printer.call(inner['sig'])}"
                yield Line(head, needs | ({"unsafe"} if header["is_unsafe"] else set()), ["const"] * header["is_const"])
            case "constant" | "assoc_const" | "static":
                yield Line(f"{name}: {kind.replace('assoc_const', 'constant')} {printer.type(inner['type'])}", needs)
            case "type_alias" | "assoc_type":
                value = f" = {printer.type(inner['type'])}" if inner["type"] else ""
                bounds = "".join(f" + {bound}" for bound in printer.bounds(inner.get("bounds", [])))
                yield Line(f"{name}: type{bounds}{value}", needs)
            case "struct":
                yield Line(f"{name}: struct", needs, self.fields(item, printer))
            case "enum":
                yield from self.enum(name, item, printer)
            case "trait":
                yield from self.trait(name, inner, printer)
            case _:
                raise ValueError(f"unknown kind of item: {kind} {name}")

    def fields(self, item, printer):
        """The public fields of a struct or a variant, and its literal if a user can write one."""
        shape, inner = variant(variant(item["inner"])[1]["kind"])
        if isinstance(inner, dict):
            keys, hidden = inner["fields"], inner["has_stripped_fields"]
        else:
            keys, hidden = [key for key in inner or [] if key is not None], None in (inner or [])
        fields = {self.index[key]["name"]: self.index[key]["inner"]["struct_field"] for key in keys}
        gives = [f".{name}: {printer.type(value)}" for name, value in fields.items()]
        if not hidden and "non_exhaustive" not in item["attrs"]:
            names = ", ".join(sorted(fields))
            gives.append("literal" + ("" if inner is None else f"({names})" if shape == "tuple" else f" {{{names}}}"))
        return gives

    def enum(self, name, item, printer):
        inner = item["inner"]["enum"]
        variants = [self.index[key] for key in inner["variants"]]
        closed = "non_exhaustive" not in item["attrs"] and not inner["has_stripped_variants"]
        match = f"match on {', '.join(sorted(each['name'] for each in variants))}"
        yield Line(f"{name}: enum", printer.predicates(), [match] * closed)
        castable = all(each["inner"]["variant"]["kind"] == "plain" for each in variants)
        value = -1
        for each in variants:
            given = each["inner"]["variant"]["discriminant"]
            value = int(given["value"]) if given else value + 1
            yield Line(f"{name}::{each['name']}: variant", (), self.fields(each, printer) + [f"as {value}"] * castable)

    def trait(self, name, inner, printer):
        members = [self.index[key] for key in inner["items"]]
        supertraits = printer.bounds(inner["bounds"])
        gives = [bound for bound in supertraits if SEALED not in bound] + ["dyn"] * inner["is_dyn_compatible"]
        yield Line(f"{name}: trait", printer.predicates(), gives)
        if not self.is_sealed(inner):
            required = [member["name"] for member in members if not has_default(member)]
            yield Line(f"{name}: can be implemented", supertraits + required + ["unsafe"] * inner["is_unsafe"])
        for member in members:
            for line in self.item(f"{name}::{member['name']}", member, printer):
                # A user's impl repeats the bounds, so they may not even be loosened.
                fixed = line.needs and not self.is_sealed(inner)
                yield Line(f"{line.head} where {', '.join(sorted(line.needs))}") if fixed else line

    def is_sealed(self, trait):
        keys = [bound["trait_bound"]["trait"]["id"] for bound in trait["bounds"] if "trait_bound" in bound]
        local = filter(self.is_local, keys)
        return any(key not in self.names or self.is_sealed(self.index[key]["inner"]["trait"]) for key in local)

    def impl(self, impl):
        if impl["blanket_impl"] or impl["is_negative"]:
            return
        printer = Printer(self.name_of, impl["generics"], self_type=impl["for"])
        owner, members = printer.type(impl["for"]), [self.index[key] for key in impl["items"]]
        trait = impl["trait"] and printer.path(impl["trait"])
        if SEALED in f"{owner}{trait}" or trait in UNSTABLE_TRAITS:
            return
        if trait:
            types = [member for member in members if "assoc_type" in member["inner"]]
            values = [f"{trait}::{each['name']} = {printer.type(each['inner']['assoc_type']['type'])}" for each in types]
            yield Line(f"{owner}: impl", printer.predicates(), [trait, *values])
            return
        for member in members:
            for line in self.item(f"{owner}::{member['name']}", member, printer):
                signature = line.head.removeprefix(owner)
                yield line._replace(head=owner + as_self(signature, owner))


def as_self(signature, owner):
    return re.sub(rf"(?<![\w:]){re.escape(owner)}(?![\w<])", "Self", signature)


def has_default(member):
    kind, inner = variant(member["inner"])
    return bool(inner[{"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]])
