using System;
using System.Runtime.InteropServices;
using System.Text;
using UnityEngine;

namespace Lissom {

/// <summary>The calls of lissom.h. Those of a frame take pointers, so that nothing is marshalled.</summary>
static unsafe class Native {
  const string Library = "lissom";
  const CallingConvention C = CallingConvention.Cdecl;
  public const uint OldestVersion = 200;
  public const Setting AxesSetting = (Setting)14;

  [StructLayout(LayoutKind.Sequential)]
  public struct Output {
    public Vector3* Positions;
    public Vector3* Normals;
    public UIntPtr PositionStride, NormalStride, VertexCapacity;
    public OutputSpace Space;
  }

  public static void Check(int result) {
    if (result != 0) throw new LissomException(Text(lissom_result_text(result)));
  }

  public static string Text(IntPtr utf8) {
    var bytes = (byte*)utf8;
    int length = 0;
    while (bytes[length] != 0) ++length;
    return Encoding.UTF8.GetString(bytes, length);
  }

  [DllImport(Library, CallingConvention = C)]
  public static extern IntPtr lissom_result_text(int result);
  [DllImport(Library, CallingConvention = C)]
  public static extern uint lissom_version();
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_model_load(byte[] bytes, UIntPtr size, out IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern void lissom_model_destroy(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern UIntPtr lissom_model_vertex_count(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern double lissom_model_time_step(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern int* lissom_model_triangles(IntPtr model, out UIntPtr count);
  [DllImport(Library, CallingConvention = C)]
  public static extern UIntPtr lissom_model_joint_count(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern IntPtr lissom_model_joint_name(IntPtr model, UIntPtr joint);
  [DllImport(Library, CallingConvention = C)]
  public static extern UIntPtr lissom_model_bone_count(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern IntPtr lissom_model_bone_name(IntPtr model, UIntPtr bone);
  [DllImport(Library, CallingConvention = C)]
  public static extern UIntPtr lissom_model_coefficient_count(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_model_control_range(IntPtr model, Control control, out double low,
                                                      out double high);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_instance_create(IntPtr model, out IntPtr instance);
  [DllImport(Library, CallingConvention = C)]
  public static extern void lissom_instance_destroy(IntPtr instance);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_set(IntPtr instance, Setting setting, double value);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_set_wind(IntPtr instance, double x, double y, double z);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_set_platform(IntPtr instance, WorldPose* pose, double felt);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_reset_joints(IntPtr instance, WorldPose* world, UIntPtr count);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_teleport_joints(IntPtr instance, WorldPose* world, UIntPtr count);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_step_joints(IntPtr instance, WorldPose* world, UIntPtr count);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_advance_joints_many(IntPtr* instances, UIntPtr count, double dt,
                                                      WorldPose* world, UIntPtr joints);
  [DllImport(Library, CallingConvention = C)]
  public static extern Status lissom_status(IntPtr instance);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_decode_many(IntPtr* instances, UIntPtr count, Output* outputs);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_decode_coefficients(IntPtr instance, float* weights, UIntPtr capacity);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_decode_bones(IntPtr instance, WorldPose* world, UIntPtr capacity);
  [DllImport(Library, CallingConvention = C)]
  public static extern UIntPtr lissom_state_size(IntPtr model);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_state_save(IntPtr instance, byte* bytes, UIntPtr size);
  [DllImport(Library, CallingConvention = C)]
  public static extern int lissom_state_restore(IntPtr instance, byte* bytes, UIntPtr size);
}

}
