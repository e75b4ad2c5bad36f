"""The programs that are one step smaller than a given one, for a shrinker to try."""

import ast

BODIES = ("body", "orelse")


def smaller(source):
    """Whole statements go first. Many of these are not valid, and the trial finds that out."""
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    for holder, name, options in (*_fewer_statements(nodes), *_simpler_expressions(nodes)):
        for option in options:
            old = getattr(holder, name)
            setattr(holder, name, option)
            text = ast.unparse(tree) + "\n"
            setattr(holder, name, old)
            yield text


def _fewer_statements(nodes):
    for node in nodes:
        for name in BODIES if isinstance(node, (ast.stmt, ast.Module)) else ():
            body = getattr(node, name, [])
            for n, statement in reversed(list(enumerate(body))):
                if isinstance(statement, (ast.ImportFrom, ast.FunctionDef)):
                    continue
                inner = [part for each in BODIES if (part := getattr(statement, each, None))]
                bodies = [[*body[:n], *part, *body[n + 1 :]] for part in ([], *inner)]
                yield node, name, [each for each in bodies if each or name == "orelse"]
        if isinstance(node, ast.arguments) and node.args[1:]:
            yield node, "args", [[other for other in node.args if other is not arg] for arg in node.args]


def _simpler_expressions(nodes):
    fixed = {id(part) for node in nodes for part in _types_in(node)}
    for node in nodes:
        if isinstance(node, ast.keyword) and node.arg == "ii":
            yield node, "value", [ast.Constant(None)]
        for name, value in ast.iter_fields(node) if id(node) not in fixed else ():
            if isinstance(value, ast.expr) and name != "func" and id(value) not in fixed:
                yield node, name, _parts(value)
            elif name in ("args", "elts", "comparators") and isinstance(value, list):
                for n, each in enumerate(value):
                    yield node, name, [[*value[:n], part, *value[n + 1 :]] for part in _parts(each)]


def _types_in(node):
    is_type = isinstance(node, ast.Subscript) and getattr(node.value, "id", "") in (
        "Int",
        "UInt",
        "Memory",
        "Array",
    )
    return ast.walk(node) if is_type else ()


def _parts(node):
    if not isinstance(node, ast.expr) or isinstance(node, ast.Constant):
        return []
    if not isinstance(getattr(node, "ctx", ast.Load()), ast.Load) or list(_types_in(node)):
        return []
    inner = node.args[:1] if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return [ast.Constant(1), *(part for part in inner if isinstance(part, ast.expr))]
