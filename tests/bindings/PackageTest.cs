// Runs each public method of the class as a test, in the players' folder.

using System;
using System.Linq;
using System.Reflection;
using Lissom;
using UnityEngine;

class PackageTest {
  readonly Model model = new Model(Player.ModelFile);
  readonly WorldPose[][] frames;

  PackageTest() {
    frames = Player.ReadFrames(model);
  }

  static void Require(bool holds, string what) {
    if (!holds) throw new InvalidOperationException(what);
  }

  static void Throws<T>(Action action)
      where T : Exception {
    try {
      action();
    } catch (T) {
      return;
    }
    Require(false, "expected " + typeof(T).Name);
  }

  static long BytesAllocatedBy(Action action) {
    action();  // the first call compiles it
    long before = GC.GetAllocatedBytesForCurrentThread();
    action();
    return GC.GetAllocatedBytesForCurrentThread() - before;
  }

  static Action Message(LissomPart part, string name) => (Action)Delegate.CreateDelegate(typeof(Action), part,
                                                                                         name);

  Vector3[] Shape(Instance instance) {
    var vertices = new Vector3[model.VertexCount];
    instance.Decode(vertices);
    return vertices;
  }

  public void AFrameAllocatesNothing() {
    var instance = new Instance(model);
    var crowd = new Crowd(new[] { instance });
    Vector3[] vertices = Shape(instance), normals = Shape(instance);
    var weights = new float[model.CoefficientCount];
    var bones = new WorldPose[model.BoneNames.Count];
    var state = new byte[model.StateSize];
    Require(BytesAllocatedBy(() => Shape(instance)) > 0, "the counter does not count");
    Require(BytesAllocatedBy(() => {
              foreach (WorldPose[] joints in frames) {
                instance.Set(Setting.Scale, 1);
                instance.SetPlatform(joints[0], 0.5);
                instance.Advance(0.01, joints);
                instance.Decode(vertices, normals);
                instance.DecodeCoefficients(weights);
                instance.DecodeBones(bones);
                instance.Save(state);
                instance.Restore(state);
                crowd.Advance(0.01, joints);
                crowd.Decode(vertices);
                Require((instance.Status & Status.TimeDropped) == 0, "time was dropped");
              }
            }) == 0,
            "a frame allocates");
  }

  public void TrianglesFaceAsTheNormalsDo() {
    foreach (Axes axes in new[] { Axes.Model, Axes.XMirrored }) {
      var instance = new Instance(model, axes);
      Vector3[] p = Shape(instance), normals = Shape(instance);
      instance.Decode(p, normals);
      int[] corners = model.GetTriangles(axes);
      Vector3 a = p[corners[0]], b = p[corners[1]], c = p[corners[2]], n = normals[corners[0]];
      Require(n.x * ((b.y - a.y) * (c.z - a.z) - (b.z - a.z) * (c.y - a.y)) +
                      n.y * ((b.z - a.z) * (c.x - a.x) - (b.x - a.x) * (c.z - a.z)) +
                      n.z * ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) >
                  0,
              axes + " is inside out");
    }
  }

  public void ACrowdEqualsSingleCalls() {
    Instance[] singles = { new Instance(model), new Instance(model) };
    var crowd = new Crowd(new[] { new Instance(model), new Instance(model) });
    for (int frame = 0; frame < 40; ++frame) {
      singles[0].Advance(0.02, frames[frame]);
      singles[1].Advance(0.02, frames[frame + 50]);
      crowd.Advance(0.02, frames[frame].Concat(frames[frame + 50]).ToArray());
    }
    var all = new Vector3[2 * model.VertexCount];
    crowd.Decode(all);
    Require(all.SequenceEqual(singles.SelectMany(Shape)), "they differ");
    Throws<ArgumentException>(() => crowd.Advance(0.02, frames[0]));
    Throws<ArgumentException>(() => new Crowd(new[] { singles[0], singles[0] }));
  }

  public void MisuseThrowsAndAnInstanceOutlivesItsModel() {
    Throws<LissomException>(() => new Model(new byte[50]));
    var instance = new Instance(model);
    model.Dispose();
    Throws<ObjectDisposedException>(() => new Instance(model));
    Throws<LissomException>(() => instance.Advance(0.1, new WorldPose[1]));
    Throws<LissomException>(() => instance.Decode(Shape(instance), new Vector3[1]));
    instance.Advance(0.1, frames[0]);
    Require(Shape(instance)[0].y > 0.5, "the skirt is not on the hips");
    instance.Dispose();
    Throws<ObjectDisposedException>(() => instance.Advance(0.1, frames[0]));
  }

  public void TheComponentDrivesTheBonesAndGivesThemBack() {
    Transform[] joints = model.JointNames.Select(name => new Transform { name = name }).ToArray();
    Transform[] bones = model.BoneNames.Select(name => new Transform { name = name }).ToArray();
    var part =
        new LissomPart { modelFile = new TextAsset { bytes = Player.ModelFile }, StandInChildren = joints };
    Throws<LissomException>(Message(part, "OnEnable"));
    Message(part, "OnDisable")();
    part.StandInChildren = joints.Concat(bones).ToArray();
    Message(part, "OnEnable")();
    Action update = Message(part, "Update"), lateUpdate = Message(part, "LateUpdate");
    var direct = new Instance(model);
    var given = new WorldPose[joints.Length];
    Require(BytesAllocatedBy(() => {
              foreach (WorldPose[] world in frames) {
                update();
                for (int i = 0; i < joints.Length; ++i)
                  joints[i].SetPositionAndRotation(world[i].Position, world[i].Rotation);
                lateUpdate();
                for (int i = 0; i < joints.Length; ++i) given[i] = new WorldPose(joints[i]);
                direct.Advance(Time.deltaTime, given);
              }
            }) == 0,
            "a frame allocates");
    var expected = new WorldPose[bones.Length];
    direct.DecodeBones(expected);
    Require(bones.Select(bone => bone.position).SequenceEqual(expected.Select(pose => pose.Position)),
            "the bones are elsewhere");
    Message(part, "OnDisable")();
    Require(bones.All(bone => bone.position.y == 0), "the bones keep the model's poses");
  }

  public void JointsAreFoundUnderRewrittenNames() {
    Transform[] nodes =
        new[] { "Head", "Head", "mixamorig_Hips", "LeftLeg", "thigh_L", "thigh.L", "shinL", "" }
            .Select(name => new Transform { name = name })
            .ToArray();
    nodes[0].StandInRenderer = new Renderer();
    var finder = new NodeFinder(nodes);
    string[] wanted = { "Head", "mixamorig:Hips", "mixamorig:LeftLeg", "thigh.L", "shin.L", "Tail", "::" };
    Require(wanted.Select(name => Array.IndexOf(nodes, finder.Find(name)))
                .SequenceEqual(new[] { 1, 2, 3, 5, 6, -1, -1 }),
            "another node is found");
  }

  static void Main() {
    foreach (MethodInfo test in typeof(PackageTest)
                 .GetMethods(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)) {
      test.Invoke(new PackageTest(), null);
      Console.WriteLine("passed: " + test.Name);
    }
  }
}
