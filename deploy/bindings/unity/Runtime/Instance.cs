using System;
using UnityEngine;

namespace Lissom {

/// <summary>
/// One object's state, for one thread at a time. It takes and gives Unity's own coordinates, and allocates
/// nothing after it is made. lissom.h states each call's contract; one that fails throws LissomException.
/// </summary>
public sealed unsafe class Instance : IDisposable {
  readonly InstanceHandle handle;

  public Instance(Model model, Axes axes = Axes.XMirrored) {
    Model = model;
    handle = new InstanceHandle(model.Handle);
    Set(Native.AxesSetting, (int)axes);
  }

  public Model Model { get; }

  public Status Status {
    get {
      Status status = Native.lissom_status(Pointer);
      GC.KeepAlive(handle);
      return status;
    }
  }

  public void Set(Setting setting, double value) => Check(Native.lissom_set(Pointer, setting, value));
  /// <summary>In m/s.</summary>
  public void SetWind(Vector3 wind) => Check(Native.lissom_set_wind(Pointer, wind.x, wind.y, wind.z));
  /// <summary>Call it before each Advance. The share of its motion that is felt runs from 0 to 1.</summary>
  public void SetPlatform(WorldPose pose,
                          double felt) => Check(Native.lissom_set_platform(Pointer, &pose, felt));
  public void LeavePlatform() => Check(Native.lissom_set_platform(Pointer, null, 0));

  /// <summary>Lets that many seconds pass. There is a pose for each of Model.JointNames.</summary>
  public void Advance(double dt, WorldPose[] joints) {
    IntPtr instance = Pointer;
    fixed(WorldPose* world = joints) {
      Check(Native.lissom_advance_joints_many(&instance, (UIntPtr)1, dt, world, (UIntPtr)joints.Length));
    }
  }
  public void Step(WorldPose[] joints) {
    fixed(WorldPose* world = joints) Check(Native.lissom_step_joints(Pointer, world, (UIntPtr)joints.Length));
  }
  public void Reset(WorldPose[] joints) {
    fixed(WorldPose* world = joints)
        Check(Native.lissom_reset_joints(Pointer, world, (UIntPtr)joints.Length));
  }
  public void Teleport(WorldPose[] joints) {
    fixed(WorldPose* world = joints)
        Check(Native.lissom_teleport_joints(Pointer, world, (UIntPtr)joints.Length));
  }

  /// <summary>In the order of the file that was baked. Normals may be null.</summary>
  public void Decode(Vector3[] positions, Vector3[] normals = null, OutputSpace space = OutputSpace.World) {
    IntPtr instance = Pointer;
    int capacity = Math.Min(positions.Length, normals?.Length ?? int.MaxValue);
    fixed(Vector3* toPositions = positions, toNormals = normals) {
      var output = new Native.Output { Positions = toPositions, Normals = toNormals,
                                       VertexCapacity = (UIntPtr)capacity, Space = space };
      Check(Native.lissom_decode_many(&instance, (UIntPtr)1, &output));
    }
  }
  /// <summary>The weights of the morph targets in model.glb, from 0 to 1.</summary>
  public void DecodeCoefficients(float[] weights) {
    fixed(float* to = weights) Check(Native.lissom_decode_coefficients(Pointer, to, (UIntPtr)weights.Length));
  }
  /// <summary>A pose for each of Model.BoneNames.</summary>
  public void DecodeBones(WorldPose[] bones) {
    fixed(WorldPose* to = bones) Check(Native.lissom_decode_bones(Pointer, to, (UIntPtr)bones.Length));
  }

  /// <summary>It needs Model.StateSize bytes.</summary>
  public void Save(byte[] state) {
    fixed(byte* to = state) Check(Native.lissom_state_save(Pointer, to, (UIntPtr)state.Length));
  }
  public void Restore(byte[] state) {
    fixed(byte* saved = state) Check(Native.lissom_state_restore(Pointer, saved, (UIntPtr)state.Length));
  }

  public void Dispose() => handle.Dispose();

  internal IntPtr Pointer {
    get {
      if (handle.IsClosed) throw new ObjectDisposedException(nameof(Instance));
      return handle.DangerousGetHandle();
    }
  }

  /// <summary>It follows each native call, and so keeps the collector from the handle during it.</summary>
  void Check(int result) {
    GC.KeepAlive(handle);
    Native.Check(result);
  }
}

}
