// Prints a polywire schema for the classes of a save, whose file does not say what types its fields have.
//
// Add this file to the C# program, and run once:
//
//     File.WriteAllText("save.schema.json", IcepackSchema.Of(typeof(SaveGame)));
//
// Subclasses are found in the assemblies of the given types. Name after the root any other type that
// a field of type `object` can hold.
#nullable disable
using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Text.Json;

public sealed class IcepackSchema
{
    /// <summary>For each type that is registered with a surrogate, that surrogate.</summary>
    public static readonly Dictionary<Type, Type> Surrogates = new();

    /// <summary>The schema of a save whose root is a <paramref name="root"/>, as JSON.</summary>
    public static string Of(Type root, params Type[] others)
    {
        var schema = new IcepackSchema(others.Prepend(root).ToArray());
        schema.Content(root);
        schema.ShareCycles();
        var options = new JsonSerializerOptions { IncludeFields = true, WriteIndented = true };
        return JsonSerializer.Serialize(new { version = 1, nodes = schema.nodes }, options);
    }

    sealed class Node
    {
        public string kind, name = "";
        public List<Part> parts = new();
        public List<object[]> notes = new();
    }

    sealed class Part
    {
        public string name = "", form = "";
        public int node;
    }

    /// <summary>A serde name carries at most so many values of an enum.</summary>
    const int MostEnumValues = 255;

    static readonly Type[] Integers =
    {
        typeof(sbyte), typeof(byte), typeof(short), typeof(ushort), typeof(int), typeof(uint), typeof(long), typeof(ulong),
    };

    /// <summary>The kind and the note of each type that is one value, by its full name.</summary>
    static readonly Dictionary<string, (string Kind, string Note)> Leaves = new()
    {
        ["System.Boolean"] = ("bool", null), ["System.Char"] = ("char", null), ["System.String"] = ("string", null),
        ["System.SByte"] = ("i8", null), ["System.Int16"] = ("i16", null), ["System.Int32"] = ("i32", null),
        ["System.Int64"] = ("i64", null), ["System.Byte"] = ("u8", null), ["System.UInt16"] = ("u16", null),
        ["System.UInt32"] = ("u32", null), ["System.UInt64"] = ("u64", null), ["System.Single"] = ("f32", null),
        ["System.Double"] = ("f64", null), ["System.Decimal"] = ("u128", "DotNetDecimal"),
        ["System.Guid"] = ("u128", "DotNetGuid"), ["System.DateTime"] = ("u64", "DotNetDateTime"),
        ["System.TimeSpan"] = ("i64", "DotNetTimeSpan"), ["System.Type"] = ("string", "DotNetType"),
        ["System.Int128"] = ("i128", null), ["System.UInt128"] = ("u128", null),
        ["System.Text.Rune"] = ("char", null), ["System.Byte[]"] = ("bytes", null),
    };

    readonly List<Node> nodes = new();
    readonly Dictionary<(Type, string), int> known = new();
    readonly HashSet<int> classes = new();
    readonly Type[] given, candidates;

    IcepackSchema(Type[] given)
    {
        this.given = given;
        var own = given.Select(type => type.Assembly).Where(assembly => assembly != typeof(object).Assembly).Distinct();
        candidates = given.Concat(own.SelectMany(assembly => assembly.GetTypes())).Distinct()
            .Where(type => !type.IsAbstract && !type.ContainsGenericParameters && !type.Name.StartsWith('<') && IsStored(type))
            .ToArray();
    }

    /// <summary>The node of a type in one role. It has its number before it is filled, as it may hold itself.</summary>
    int Add(Type type, string role, Action<Node> fill)
    {
        if (known.TryGetValue((type, role), out var id)) return id;
        known[(type, role)] = id = nodes.Count;
        nodes.Add(new Node());
        fill(nodes[id]);
        return id;
    }

    static void Set(Node node, string kind, string note, params int[] parts)
    {
        node.kind = kind;
        if (note != null) node.notes.Add(new object[] { note, Array.Empty<ulong>() });
        node.parts.AddRange(parts.Select(part => new Part { node = part }));
    }

    /// <summary>A field or an item that is declared as the type.</summary>
    int Slot(Type type)
    {
        var content = Nullable.GetUnderlyingType(type) ?? (type.IsValueType ? null : type);
        return content == null ? Exact(type) : Add(type, "slot", node => Set(node, "option", null, Content(content)));
    }

    /// <summary>Whatever can be assigned to the type, but for null.</summary>
    int Content(Type type)
    {
        var isOpen = type == typeof(object) || type == typeof(ValueType) || type == typeof(Enum);
        var kinds = isOpen
            ? Leaves.Keys.Select(Type.GetType).Concat(given.Where(candidates.Contains)).Where(type.IsAssignableFrom).ToArray()
            : candidates.Where(type.IsAssignableFrom).ToArray();
        var isExact = !isOpen && !type.IsAbstract && kinds.All(kind => kind == type);
        if (isExact || type == typeof(Type) || ItemsOf(type) != null) return Exact(type);
        return Add(type, "any", node =>
        {
            (node.kind, node.name) = ("enum", "Any" + Name(type));
            foreach (var kind in kinds.DistinctBy(Name))
                node.parts.Add(new Part { name = Name(kind), form = "newtype", node = Exact(kind) });
            if ((isOpen || type.IsInterface || kinds.Length == 0) && node.parts.All(part => part.name != "Other"))
                node.parts.Add(new Part { name = "Other", form = "newtype", node = Add(type, "other", any => any.kind = "dynamic") });
        });
    }

    /// <summary>An object or a value of just this type.</summary>
    int Exact(Type type) => Add(type, "exact", node =>
    {
        if (Leaves.TryGetValue(type.FullName, out var leaf)) Set(node, leaf.Kind, leaf.Note);
        else if (type.IsEnum) Values(node, type);
        else if (ItemsOf(type) is { Length: 2 } entry) Set(node, "map", null, Add(type, "entry", pair =>
        {
            pair.kind = "struct";
            pair.parts.Add(new Part { name = "key", node = Content(entry[0]) });
            pair.parts.Add(new Part { name = "value", node = Slot(entry[1]) });
        }));
        else if (ItemsOf(type) is { } item) Set(node, "seq", CollectionNote(type), Slot(item[0]));
        else if (Is(type, "ValueTuple", "KeyValuePair") && type.IsGenericType) Set(node, "tuple", null, Elements(type).Select(Slot).ToArray());
        else if (type == typeof(ValueTuple)) Set(node, "unit", null);
        else Fields(node, type);
    });

    static string Name(Type type) => type.IsArray ? Name(type.GetElementType()) + "Array" : type.Name.Split('`')[0];

    static bool Is(Type type, params string[] names) =>
        type.Assembly == typeof(List<>).Assembly && names.Contains(Name(type))
        || type.Namespace == "System.Collections.Generic" && names.Contains(Name(type));

    /// <summary>The item, or the key and the value, if the type is a collection.</summary>
    static Type[] ItemsOf(Type type) =>
        type.IsArray ? new[] { type.GetElementType() }
        : type.IsGenericType && Is(type, "List", "HashSet", "Queue", "Dictionary", "IList", "ISet", "ICollection", "IEnumerable",
            "IReadOnlyList", "IReadOnlyCollection", "IDictionary", "IReadOnlyDictionary") ? type.GetGenericArguments()
        : null;

    static string CollectionNote(Type type) =>
        type.IsArray ? "DotNetArray" : Is(type, "HashSet", "ISet") ? "DotNetSet" : Is(type, "Queue") ? null : "DotNetList";

    static IEnumerable<Type> Elements(Type tuple)
    {
        var own = tuple.GetGenericArguments();
        return own.Length == 8 ? own.Take(7).Concat(Elements(own[7])) : own;
    }

    /// <summary>Flags combine, so they are a plain number.</summary>
    static void Values(Node node, Type type)
    {
        var underlying = Enum.GetUnderlyingType(type);
        var members = type.GetFields(BindingFlags.Public | BindingFlags.Static).DistinctBy(field => field.GetRawConstantValue()).ToArray();
        if (type.IsDefined(typeof(FlagsAttribute)) || members.Length is 0 or > MostEnumValues)
        {
            node.kind = Leaves[underlying.FullName].Kind;
            return;
        }
        (node.kind, node.name) = ("enum", Name(type));
        var values = members.Select(field => field.GetRawConstantValue() is ulong large ? large : unchecked((ulong)Convert.ToInt64(field.GetRawConstantValue())));
        node.notes.Add(new object[] { "DotNetValues", values.Prepend((ulong)Array.IndexOf(Integers, underlying)).ToArray() });
        node.parts.AddRange(members.Select(field => new Part { name = field.Name, form = "unit", node = -1 }));
    }

    /// <summary>The fields of all levels. One that a nearer level hides goes by the name of its class.</summary>
    void Fields(Node node, Type type)
    {
        (node.kind, node.name) = ("struct", Name(type));
        if (!type.IsValueType) classes.Add(known[(type, "exact")]);
        const BindingFlags own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        for (var level = Surrogates.GetValueOrDefault(type, type); level != null; level = level.BaseType)
        {
            foreach (var field in level.GetFields(own))
            {
                if (!IsStored(field.FieldType) || field.CustomAttributes.Any(it => it.AttributeType.Name == "IgnoreFieldAttribute")) continue;
                var name = field.Name.EndsWith(">k__BackingField") ? field.Name[1..field.Name.LastIndexOf('>')] : field.Name;
                var part = new Part { name = node.parts.Any(nearer => nearer.name == name) ? $"{Name(level)}.{name}" : name };
                node.parts.Add(part);
                part.node = Slot(field.FieldType);
            }
        }
    }

    static bool IsStored(Type type) =>
        !(type == typeof(nint) || type == typeof(nuint) || type.IsPointer || typeof(Delegate).IsAssignableFrom(type));

    /// <summary>Puts each class that can lead back to itself behind a pointer, and gives the enums their unit.</summary>
    void ShareCycles()
    {
        var unit = Add(typeof(void), "unit", node => node.kind = "unit");
        foreach (var part in nodes.SelectMany(node => node.parts).Where(part => part.form == "unit")) part.node = unit;
        foreach (var id in classes.Where(LeadsToItself).ToArray())
        {
            nodes.Add(nodes[id]);
            Set(nodes[id] = new Node(), "shared", null, nodes.Count - 1);
        }
    }

    bool LeadsToItself(int start)
    {
        var (seen, pending) = (new HashSet<int>(), new Stack<int>(new[] { start }));
        while (pending.TryPop(out var id))
            foreach (var part in nodes[id].parts.Where(part => seen.Add(part.node))) pending.Push(part.node);
        return seen.Contains(start);
    }
}
