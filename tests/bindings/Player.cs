// As player.c. It mirrors the poses as Unity's importers do, and its results back again.

using System;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Runtime.InteropServices;
using Lissom;
using UnityEngine;

static class Player {
  public static readonly byte[] ModelFile = File.ReadAllBytes("modèle 模型 🙂.lsm");

  public static WorldPose[][] ReadFrames(Model model) {
    using (var file = new BinaryReader(File.OpenRead("poses.bin"))) {
      Func<string, WorldPose> next = joint => new WorldPose {
        X = -file.ReadDouble(),  Y = file.ReadDouble(),   Z = file.ReadDouble(),  QX = file.ReadDouble(),
        QY = -file.ReadDouble(), QZ = -file.ReadDouble(), QW = file.ReadDouble(),
      };
      int count = (int)file.BaseStream.Length / 56 / model.JointNames.Count;
      return Enumerable.Range(0, count).Select(frame => model.JointNames.Select(next).ToArray()).ToArray();
    }
  }

  [DllImport("bare_pass")]
  static extern void bare_pass(IntPtr instance, WorldPose[] poses, int frames, int joints, Vector3[] vertices,
                               int vertexCount);

  static void TimePasses(Instance instance, WorldPose[][] frames, Vector3[] vertices) {
    var pointer = (IntPtr) typeof(Instance)
                      .GetProperty("Pointer", BindingFlags.Instance | BindingFlags.NonPublic)
                      .GetValue(instance);
    WorldPose[] stacked = frames.SelectMany(joints => joints).ToArray();
    double bound = double.MaxValue, bare = double.MaxValue;
    for (int pass = 0; pass < 12; ++pass) {
      var watch = Stopwatch.StartNew();
      foreach (WorldPose[] joints in frames) {
        instance.Advance(1.0 / 60, joints);
        instance.Decode(vertices);
      }
      bound = Math.Min(bound, watch.Elapsed.TotalMilliseconds);
      watch.Restart();
      bare_pass(pointer, stacked, frames.Length, frames[0].Length, vertices, vertices.Length);
      bare = Math.Min(bare, watch.Elapsed.TotalMilliseconds);
    }
    Console.WriteLine(1e3 * bound / frames.Length + " " + 1e3 * bare / frames.Length);
  }

  static void Main(string[] arguments) {
    var model = new Model(ModelFile);
    var instance = new Instance(model);
    WorldPose[][] frames = ReadFrames(model);
    var vertices = new Vector3[model.VertexCount];
    if (arguments.Length > 0) {
      TimePasses(instance, frames, vertices);
      return;
    }
    var weights = new float[model.CoefficientCount];
    var bones = new WorldPose[model.BoneNames.Count];
    using (var file = new BinaryWriter(File.Create("played.bin"))) {
      foreach (WorldPose[] joints in frames) {
        instance.Advance(1.0 / 60, joints);
        instance.Decode(vertices);
        instance.DecodeCoefficients(weights);
        instance.DecodeBones(bones);
        var values = vertices.SelectMany(v => new[] { -v.x, v.y, v.z })
                         .Concat(weights)
                         .Concat(bones.SelectMany(b => new[] { -b.X, b.Y, b.Z, b.QX, -b.QY, -b.QZ, b.QW })
                                     .Select(value => (float)value));
        foreach (float value in values) file.Write(value);
      }
    }
  }
}
