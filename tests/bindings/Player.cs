// As player.c. It mirrors the poses as Unity's importers do, and its results back again.

using System;
using System.Diagnostics;
using System.IO;
using System.Linq;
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

  static void Main(string[] arguments) {
    var model = new Model(ModelFile);
    var instance = new Instance(model);
    WorldPose[][] frames = ReadFrames(model);
    var vertices = new Vector3[model.VertexCount];
    Func<int, double> timedPass = pass => {
      var watch = Stopwatch.StartNew();
      foreach (WorldPose[] joints in frames) {
        instance.Advance(1.0 / 60, joints);
        instance.Decode(vertices);
      }
      return 1e3 * watch.Elapsed.TotalMilliseconds / frames.Length;
    };
    if (arguments.Length > 0) {
      Console.WriteLine(Enumerable.Range(0, 12).Min(timedPass));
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
