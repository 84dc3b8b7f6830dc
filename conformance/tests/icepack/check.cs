// Holds the type table of each file in this folder against the compiled types: every name resolves,
// every class and struct is registered, and every field exists and has the size of its slot.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Text;

var files = Directory.GetFiles(".", "*.bin");
foreach (var file in files)
{
    var registered = new HashSet<Type>();
    var registrations = Type.GetType(Path.GetFileNameWithoutExtension(file) + ".IcepackTypes", true);
    registrations.GetMethod("Register").Invoke(null, [(Action<Type>)(type => registered.Add(type))]);

    var input = new BinaryReader(File.OpenRead(file), Encoding.Unicode);
    var types = new List<Type>();
    Require(input.ReadUInt16() == 7, "the version");
    for (var count = input.ReadInt32(); count > 0; count--)
    {
        var type = Type.GetType(input.ReadString(), true);
        types.Add(type);
        var category = input.ReadByte();
        if (category is >= 1 and <= 4)
        {
            foreach (var item in type.IsArray ? [type.GetElementType()] : type.GetGenericArguments())
                Require(input.ReadInt32() == SlotSize(item), $"the items of {type}");
        }
        if (category is < 5 or > 7) continue;
        Require(registered.Contains(type), $"the registration of {type}");
        if (category == 7)
        {
            Require(types[input.ReadInt32() - 1] == Enum.GetUnderlyingType(type), $"the base of {type}");
            continue;
        }
        Require(type.IsValueType == (category == 5), $"the category of {type}");
        input.ReadInt32();
        if (category == 6)
        {
            var parent = input.ReadInt32();
            Require(type.BaseType == (parent == 0 ? typeof(object) : types[parent - 1]), $"the parent of {type}");
        }
        for (var fields = input.ReadInt32(); fields > 0; fields--)
        {
            var name = input.ReadString();
            var field = Fields(type).FirstOrDefault(field => field.Name == name);
            Require(field != null && input.ReadInt32() == SlotSize(field.FieldType), $"{type}.{name}");
        }
    }

    void Require(bool holds, string what)
    {
        if (!holds) throw new InvalidDataException($"{file}: {what} is wrong");
    }
}
Console.WriteLine($"{files.Length} files agree");

static FieldInfo[] Fields(Type type) =>
    type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);

static int SlotSize(Type type) => Type.GetTypeCode(type) switch
{
    TypeCode.Boolean or TypeCode.Byte or TypeCode.SByte => 1,
    TypeCode.Char or TypeCode.Int16 or TypeCode.UInt16 => 2,
    TypeCode.Int32 or TypeCode.UInt32 or TypeCode.Single => 4,
    TypeCode.Int64 or TypeCode.UInt64 or TypeCode.Double => 8,
    TypeCode.Decimal => 16,
    _ => 4 + (type.IsValueType ? Fields(type).Sum(field => SlotSize(field.FieldType)) : 0),
};
